package bands

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

func TestAnObliqueLatticeHoldsAPlaneWaveInItsOrbit(t *testing.T) {
	g, err := fdgrid.New(8, 9, 10)
	require.NoError(t, err)
	s := newSpace(g, true)
	for _, k := range []wave{{1, 2, 3}, {1, -2, 3}, {-3, 2, 4}, {0, 1, -2}, {2, 0, -1}, {4, 1, -1}, {0, 0, 2}} {
		x := g.Sample(func(x []float64) float64 {
			return math.Cos(0.3 + 20*math.Pi*(float64(k[0])*x[0]/8+float64(k[1])*x[1]/9+float64(k[2])*x[2]/10))
		})
		spectrum, squares, back := vec.New(s.slots), vec.New(s.slots), vec.New(len(x))
		s.forward(spectrum, x)
		vec.Mul(squares, spectrum, spectrum)
		assert.InEpsilon(t, vec.Dot(x, x), s.collect(squares)[s.orbitOf[s.slot(k)]], 1e-12, "%v", k)
		s.inverse(back, spectrum)
		assert.InDeltaSlice(t, x, back, 1e-12)
	}
}

func TestTheBandsAreATightFrame(t *testing.T) {
	for _, shape := range [][]int{{301}, {64, 75}, {200, 3}, {30, 36, 32}} {
		for _, wedges := range []int{1, 2, 7} {
			g, err := fdgrid.New(shape...)
			require.NoError(t, err)
			s, x := newSpace(g, wedges > 1), vec.New(g.Size())
			vec.Gaussian(x, 1, 0)
			in, out := vec.New(s.slots), vec.New(s.slots)
			s.forward(in, x)
			for _, b := range s.newBands(s.octaveRings(), wedges) {
				w := b.work.Get()
				b.analyse(w, in)
				b.synthesise(out, w)
			}
			vec.AddScaled(out, -1, in)
			assert.Less(t, vec.Norm(out), 1e-12*vec.Norm(x), "%v, %d wedges", shape, wedges)
		}
	}
}
