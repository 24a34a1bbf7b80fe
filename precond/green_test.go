package precond_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

func TestGreenFindsTheWallsThatAutoDoes(t *testing.T) {
	for _, shape := range [][]int{{50}, {64, 48}, {9, 10, 11}} {
		periodic := must(fdgrid.New(shape...))
		walled := must(periodic.WithBoundaries(slices.Repeat([]fdgrid.Boundary{fdgrid.Dirichlet}, len(shape))...))
		e := elliptic(walled, slices.Repeat([]float64{3}, walled.Size()), 0)
		for _, a := range []krylov.Operator{must(operators.FromCSR(e.CSR())), productsOnly(e, 1)} {
			require.LessOrEqual(t, iterations(t, a, must(precond.NewGreen(a, periodic, nil))), 2, shape)
			require.LessOrEqual(t, iterations(t, a, must(precond.NewAuto(a, periodic, nil))), 2, shape)
		}
	}
}
