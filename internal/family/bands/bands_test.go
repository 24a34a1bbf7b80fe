package bands

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/family/lattice"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

func TestAnObliqueLatticeHoldsAPlaneWaveInItsOrbit(t *testing.T) {
	g, err := fdgrid.New(8, 9, 10)
	require.NoError(t, err)
	s := newSpace(vec.Default, mesh.Of(g), mesh.Of(g).Bases(), true)
	for _, k := range []lattice.Wave{{1, 2, 3}, {1, -2, 3}, {-3, 2, 4}, {0, 1, -2}, {2, 0, -1}, {4, 1, -1}, {0, 0, 2}} {
		x := g.Sample(func(x []float64) float64 {
			return math.Cos(0.3 + 20*math.Pi*(float64(k[0])*x[0]/8+float64(k[1])*x[1]/9+float64(k[2])*x[2]/10))
		})
		spectrum, squares, back := vec.New(s.Slots), vec.New(s.Slots), vec.New(len(x))
		s.Forward(vec.Default, spectrum, x)
		vec.Default.Mul(squares, spectrum, spectrum)
		assert.InEpsilon(t, vec.Default.Dot(x, x), s.collect(squares)[s.orbitOf[s.Slot(k)]], 1e-12, "%v", k)
		s.Inverse(vec.Default, back, spectrum)
		assert.InDeltaSlice(t, x, back, 1e-12)
	}
}

func TestTheBandsAreATightFrame(t *testing.T) {
	for _, shape := range [][]int{{301}, {64, 75}, {200, 3}, {30, 36, 32}} {
		for _, wedges := range []int{1, 2, 7} {
			g, err := fdgrid.New(shape...)
			require.NoError(t, err)
			bases := mesh.Of(g).Bases()
			if wedges == 2 {
				bases = []fft.Kind{fft.Sine, fft.Cosine, fft.QuarterSine}[:len(shape)]
				g, err = g.WithBoundaries(fdgrid.Neumann)
				require.NoError(t, err)
			}
			s, x := newSpace(vec.Default, mesh.Of(g), bases, wedges > 1), vec.New(g.Size())
			vec.Default.Gaussian(x, 1, 0)
			in, out := vec.New(s.Slots), vec.New(s.Slots)
			s.Forward(vec.Default, in, x)
			for _, b := range s.newBands(vec.Default, s.octaveRings(), wedges) {
				w := b.Work.Get()
				b.analyse(vec.Default, w, in)
				b.synthesise(vec.Default, out, w)
			}
			vec.Default.AddScaled(out, -1, in)
			assert.Less(t, vec.Default.Norm(out), 1e-12*vec.Default.Norm(x), "%v, %d wedges", shape, wedges)
		}
	}
}
