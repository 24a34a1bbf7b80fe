package main

import (
	"io"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
)

func TestHeatSpreadsAndIsConserved(t *testing.T) {
	out := filepath.Join(t.TempDir(), "heat.png")
	trials, err := run(io.Discard, 96, out)
	require.NoError(t, err)
	assert.FileExists(t, out)

	g, err := fdgrid.New(96, 96)
	require.NoError(t, err)
	plain, auto := trials[0], trials[1]
	assert.InEpsilon(t, floats.Sum(g.Sample(hotDisc)), floats.Sum(auto.u), 1e-6)
	assert.Less(t, floats.Max(auto.u), 1.0)
	assert.InDeltaSlice(t, plain.u, auto.u, 1e-5)
	assert.Less(t, 3*auto.products, plain.products)
}
