package main

import (
	"io"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBandsRestoresThePictureSooner(t *testing.T) {
	out := filepath.Join(t.TempDir(), "deblur.png")
	e, err := run(io.Discard, 64, "", out)
	require.NoError(t, err)
	assert.FileExists(t, out)

	plain, bands := e.trials[0], e.trials[1]
	assert.InDeltaSlice(t, plain.x, bands.x, 1e-3)
	assert.Less(t, e.distance(bands.x), e.distance(e.blurred)/2)
	assert.Less(t, 3*(bands.probes+bands.Products), plain.Products)
}
