package operators_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/operators"
)

func TestLargeGridsKeepOneValueACell(t *testing.T) {
	g, err := fdgrid.New(80, 81, 82)
	require.NoError(t, err)
	g, err = g.WithBoundaries(fdgrid.Dirichlet, fdgrid.Periodic, fdgrid.Neumann)
	require.NoError(t, err)
	alpha, x, got, want := vec.New(g.Size()), vec.New(g.Size()), vec.New(g.Size()), vec.New(g.Size())
	vec.Default.Gaussian(x, 1, 1)
	for i, v := range x {
		alpha[len(x)-1-i] = 1e-30 * (0.01 + v*v)
	}
	compact, err := operators.NewElliptic(g, alpha, nil)
	require.NoError(t, err)
	faces, _ := core.Ask[*stencil.Faces](compact)
	require.NotNil(t, faces.Cells)
	stored, err := operators.NewTensor(g, operators.TensorField{Diagonal: [][]float64{alpha, alpha, alpha}}, nil)
	require.NoError(t, err)
	require.NoError(t, compact.Apply(got, x))
	require.NoError(t, stored.Apply(want, x))
	require.Less(t, floats.Distance(got, want, 2), 1e-15*floats.Norm(want, 2))
}
