package bands

import (
	"math"

	"github.com/matprobe/matprobe/internal/par"
	"github.com/matprobe/matprobe/internal/vec"
)

// rings are the octaves, in rising order, at which the radial windows peak. Each falls
// to zero at its neighbours. The first reaches down to the constants, and the last up to the corners.
type rings []float64

// octaveRings returns rings an octave apart, or a little less, from a radius of 2 to half of Nyquist's.
func (s *space) octaveRings() rings {
	span := math.Log2(s.nyquist) - 1 - First
	r := rings{First}
	for i, count := 1.0, math.Ceil(span-0.2); i <= count; i++ {
		r = append(r, First+span*i/count)
	}
	return r
}

// window returns gₗ at an octave.
func (r rings) window(l int, octave float64) float64 {
	other := l + 1
	if octave < r[l] {
		other = l - 1
	}
	if other < 0 || other == len(r) {
		return 1
	}
	return taper((octave - r[l]) / (r[other] - r[l]))
}

// taper falls from 1 at 0 to 0 at 1, and taper(t)² + taper(1−t)² = 1.
func taper(t float64) float64 {
	if t >= 1 {
		return 0
	}
	return math.Cos(math.Pi / 2 * t)
}

// A fan is the axes of wedges that share all directions.
type fan struct {
	axes  [][3]float64
	width float64 // the angle from its axis at which a wedge ends
}

// newFan spaces the axes evenly on a half circle, or along a golden spiral on a half sphere.
func newFan(count, dims int) fan {
	f := fan{width: math.Pi / float64(count)}
	if dims == 3 {
		f.width = min(math.Pi/2, 1.2*math.Sqrt(2*math.Pi/float64(count)))
	}
	for i := range count {
		height, angle := 0.0, math.Pi*float64(i)/float64(count)
		if dims == 3 {
			height, angle = (float64(i)+0.5)/float64(count), math.Pi*(3-math.Sqrt(5))*float64(i)
		}
		radius := math.Sqrt(1 - height*height)
		f.axes = append(f.axes, [3]float64{radius * math.Cos(angle), radius * math.Sin(angle), height})
	}
	if dims == 3 && count <= 3 {
		f.axes = [][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	}
	return f
}

// windows sets g to the wedges' windows in a direction. Their squares sum to 1.
func (f fan) windows(g []float64, direction [3]float32) {
	total, edge := 0.0, math.Cos(f.width)
	for i, axis := range f.axes {
		cosine := math.Abs(axis[0]*float64(direction[0]) + axis[1]*float64(direction[1]) + axis[2]*float64(direction[2]))
		if g[i] = 0; cosine > edge {
			g[i] = taper(math.Acos(min(1, cosine)) / f.width)
		}
		total += g[i] * g[i]
	}
	for i := range g {
		if total > 0 {
			g[i] /= math.Sqrt(total)
		} else {
			g[i] = 1 / math.Sqrt(float64(len(g)))
		}
	}
}

// newBands returns the windows of the rings, each cut into at most the given number of wedges.
func (s *space) newBands(r rings, wedges int) (bands []*band) {
	for l, octave := range r {
		reach := math.Inf(1)
		if l+1 < len(r) {
			reach = math.Exp2(r[l+1])
		}
		grid, count := s.holding(Margin*reach), 1
		if s.oblique && l > 0 {
			// A wedge is at least two waves wide.
			count = min(wedges, int(math.Pow(math.Pi/2*math.Exp2(octave), float64(len(s.axes)-1))))
		}
		for _, window := range s.windows(grid, r, l, count) {
			if vec.MaxAbs(window) > 0 {
				bands = append(bands, &band{coarseGrid: grid, octave: octave, wedges: count, window: window})
			}
		}
	}
	return bands
}

// windows returns the wedges of ring l, as spectra on its grid.
func (s *space) windows(grid *coarseGrid, r rings, l, wedges int) [][]float64 {
	f, windows := newFan(wedges, len(s.axes)), [][]float64{vec.New(grid.slots)}
	for wedges > 1 && len(windows) < len(f.axes) {
		windows = append(windows, vec.New(grid.slots))
	}
	par.Range(grid.slots, func(lo, hi int) {
		g := make([]float64, len(windows))
		g[0] = 1
		for i := lo; i < hi; i++ {
			slot := grid.fineSlot(i)
			if slot < 0 || s.orbitOf[slot] < 0 {
				continue
			}
			o := &s.orbits[s.orbitOf[slot]]
			radial := r.window(l, float64(o.octave))
			if radial > 0 && wedges > 1 {
				f.windows(g, o.direction)
			}
			for j, window := range windows {
				window[i] = radial * g[j]
			}
		}
	})
	return windows
}
