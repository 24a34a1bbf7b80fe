package testimage

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
)

func TestGenerateIsRepeatableAndHasContrast(t *testing.T) {
	pixels := Generate(64)
	assert.Equal(t, pixels, Generate(64))
	assert.GreaterOrEqual(t, slices.Min(pixels), 0.0)
	assert.LessOrEqual(t, slices.Max(pixels), 1.0)
	assert.Greater(t, stat.StdDev(pixels, nil), 0.15)
}

func TestLoadTakesTheCentralSquare(t *testing.T) {
	img := &image.Gray{Pix: []uint8{9, 0, 255, 9, 9, 51, 102, 9}, Stride: 4, Rect: image.Rect(0, 0, 4, 2)}
	var file bytes.Buffer
	require.NoError(t, png.Encode(&file, img))
	path := filepath.Join(t.TempDir(), "picture.png")
	require.NoError(t, os.WriteFile(path, file.Bytes(), 0o600))
	pixels, err := Load(path, 2)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{0, 1, 0.2, 0.4}, pixels, 1e-4)

	require.NoError(t, os.WriteFile(path, []byte("not a picture"), 0o600))
	_, err = Load(path, 2)
	assert.ErrorIs(t, err, image.ErrFormat)
}
