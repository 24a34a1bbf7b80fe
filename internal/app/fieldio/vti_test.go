package fieldio

import (
	"bytes"
	"encoding/binary"
	"encoding/xml"
	"io"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/core"
)

func TestVTIPutsTheLastAxisFirst(t *testing.T) {
	for want, f := range map[[2]string]Field{
		{"0 4 0 3 0 2", "3 2 1e-06"}: {Shape: []int{2, 3, 4}, Values: ramp(24), Spacing: []float64{1e-6, 2, 3}},
		{"0 3 0 2 0 0", "1 1 1"}:     {Shape: []int{2, 3}, Values: ramp(6)},
	} {
		var file bytes.Buffer
		require.NoError(t, writeVTI(&file, f))
		head, rest, _ := bytes.Cut(file.Bytes(), []byte(" _"))
		length, values := binary.LittleEndian.Uint64(rest), make([]float64, len(f.Values))
		_, err := binary.Decode(rest[8:8+length], binary.LittleEndian, values)
		require.NoError(t, err)
		assert.Equal(t, f.Values, values)

		var document struct {
			ImageData struct {
				WholeExtent string `xml:",attr"`
				Spacing     string `xml:",attr"`
			}
		}
		require.NoError(t, xml.Unmarshal([]byte(string(head)+string(rest[8+length:])), &document))
		assert.Equal(t, want, [2]string{document.ImageData.WholeExtent, document.ImageData.Spacing})
	}
}

func TestFieldsThatCannotBeWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "u.vti")
	assert.ErrorIs(t, Write(path, fieldOf([]int{1, 1, 1, 1}, 0)), core.ErrShape)
	assert.ErrorIs(t, Write(path, fieldOf([]int{3}, 0, 1)), core.ErrShape)
	assert.NoFileExists(t, path)
	assert.ErrorIs(t, writeVTI(io.Discard, Field{Shape: []int{1}, Spacing: []float64{1, 1}}), core.ErrShape)
	assert.ErrorIs(t, writeVTI(io.Discard, Field{Shape: []int{1}, Spacing: []float64{0}}), core.ErrInvalid)
}
