package inspect_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
)

func TestAverageOfConstantCoefficientsIsExact(t *testing.T) {
	eachGrid(func(g *fdgrid.Grid) {
		if slices.Min(g.Shape()) == 1 {
			return
		}
		for _, shift := range []float64{0, 0.5} {
			a, want := elliptic(g, constant(g.Size(), 3), constant(g.Size(), shift)), []float64{shift}
			for _, h := range g.Spacing() {
				want = append(want, 3/(h*h))
			}
			for _, null := range []krylov.NullSpace{nil, a.NullSpace()} {
				s := subject(times(-1, a), g)
				m := must(s.Average(null))
				requireNear(t, want, append([]float64{m.Shift}, m.Weight...), "%v %v", g, g.Boundaries())
				require.Equal(t, a.NullSpace() != nil, m.RowSums == nil)
				require.Equal(t, 2, s.Products)
			}
		}
	})
}

func TestAverageAddsNothingToTheNullSpace(t *testing.T) {
	m := must(subject(function{8, func(dst, x []float64) error {
		for i, v := range x {
			dst[i] = float64(1-i%2*2) * v
		}
		return nil
	}}, grid([]int{8})).Average(nil))
	require.Equal(t, 1.0, m.Shift, "the row sums cancel")
	require.Positive(t, m.Weight[0])
}

func TestRoot(t *testing.T) {
	g := must(grid([]int{8, 8}).WithSpacing(1, 2))
	m := must(subject(elliptic(g, constant(64, 3), constant(64, 0.5)), g).Average(nil))
	for _, order := range []float64{1, 2, 4} {
		weights, shift := m.Root(order)
		unit := 0.5 / math.Pow(shift, order/2)
		for axis, w := range []float64{3, 0.75} { // a wave of four cells has the second difference 2
			require.InEpsilon(t, 0.5+2*w, unit*math.Pow(shift+2*weights[axis], order/2), 1e-12)
		}
	}
	weights, shift := m.Root(-1)
	requireNear(t, []float64{1, 0.25, 0.25 * (2 - math.Sqrt2)}, append(weights, shift))
}
