package main

import (
	"io"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/matrixfree"
)

func TestTheStiffnessLiesBetweenTheBoundsOfReussAndVoigt(t *testing.T) {
	const poisson = 0.3
	uniform := (1 - poisson) / (1 + poisson) / (1 - 2*poisson) // λ + 2μ
	out := filepath.Join(t.TempDir(), "elasticity.png")
	stiffness, err := run(io.Discard, 48, 10, poisson, out)
	require.NoError(t, err)
	assert.FileExists(t, out)
	g, err := fdgrid.New(48, 48)
	require.NoError(t, err)
	young := matrixfree.TwoPhase(g, 0.03, 10, 1, 1)
	assert.Greater(t, stiffness, uniform*stat.HarmonicMean(young, nil))
	assert.Less(t, stiffness, 0.8*uniform*stat.Mean(young, nil))

	stiffness, err = run(io.Discard, 16, 1.0001, poisson, "")
	require.NoError(t, err)
	assert.InEpsilon(t, uniform, stiffness, 1e-4)
	_, err = run(io.Discard, 16, 10, 0.5, "")
	assert.Error(t, err)
}
