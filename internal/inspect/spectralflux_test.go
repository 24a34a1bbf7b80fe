package inspect_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/operators"
)

func TestReadsRoughSpectralMedium(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, shape := range [][]int{{64}, {101}, {16, 23}, {24, 9}, {6, 12, 5}, {1, 30}} {
		for _, scale := range []float64{1, 1e30, 1e-30} {
			g, err := fdgrid.New(shape...)
			require.NoError(t, err)
			g, err = g.WithSpacing([]float64{0.1, 0.3, 0.2}[:len(shape)]...)
			require.NoError(t, err)
			noise := func([]float64) float64 { return scale * (1 + 99*rng.Float64()) }
			alpha, shift := g.Sample(noise), g.Sample(noise)
			a, err := operators.NewSpectral(g, alpha, &operators.SpectralSettings{ShiftField: shift})
			require.NoError(t, err)
			s, err := inspect.New(vec.Default, a, g)
			require.NoError(t, err)

			m, err := s.Medium()
			require.NoError(t, err, "%v", shape)
			require.InEpsilonSlice(t, alpha, m.Alpha, 1e-9, "%v", shape)
			require.InEpsilonSlice(t, shift, m.Faces.Shift, 1e-9, "%v", shape)
		}
	}
}
