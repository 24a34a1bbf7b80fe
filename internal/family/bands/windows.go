package bands

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// rings are the octaves, in rising order, at which the radial windows peak. Each falls
// to zero at its neighbours. The first reaches down to the constants, and the last up to the corners.
type rings []float64

const (
	// firstOctave is that of the lowest ring. Below it there are too few waves for a field to vary.
	firstOctave = 2
	// headroom widens a ring's grid, so that little aliases when a field multiplies it.
	headroom = 1.1
)

// octaveRings returns rings about an octave apart, up to Nyquist's frequency.
func (s *space) octaveRings() rings {
	span := math.Log2(s.nyquist) - firstOctave
	r := rings{firstOctave}
	for i, count := 1.0, math.Ceil(span-0.2); i <= count; i++ {
		r = append(r, firstOctave+span*i/count)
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
	return (1 - t) / math.Sqrt(t*t+(1-t)*(1-t))
}

// A fan is the axes of wedges that share all directions.
type fan struct {
	axes  [][3]float64
	width float64 // the angle from its axis at which a wedge ends
	edge  float64 // the cosine of that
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
	f.edge = math.Cos(f.width)
	return f
}

// addSquares adds a share of the wedges' squared windows in a direction, which sum to 1.
func (f fan) addSquares(squares []float64, direction [3]float32, share float64) {
	var own [maxWedges]float64
	total := 0.0
	for i, axis := range f.axes {
		cosine := math.Abs(axis[0]*float64(direction[0]) + axis[1]*float64(direction[1]) + axis[2]*float64(direction[2]))
		if cosine > f.edge {
			g := taper(math.Acos(min(1, cosine)) / f.width)
			own[i], total = g*g, total+g*g
		}
	}
	for i := range squares {
		if total > 0 {
			squares[i] += share * own[i] / total
		} else {
			squares[i] += share / float64(len(squares))
		}
	}
}

// newBands returns the windows of the rings, each cut into at most the given number of wedges.
func (s *space) newBands(env *vec.Env, r rings, wedges int) (bands []*band) {
	for l, octave := range r {
		reach := math.Inf(1)
		if l+1 < len(r) {
			reach = math.Exp2(r[l+1])
		}
		grid, count := s.holding(env, headroom*reach), 1
		if len(s.axes) > 1 && l > 0 {
			// A wedge is at least two waves wide.
			count = min(wedges, int(math.Pow(math.Pi/2*math.Exp2(octave), float64(len(s.axes)-1))))
		}
		for _, window := range s.windows(env, grid, r, l, count) {
			if env.MaxAbs(window) > 0 {
				bands = append(bands, &band{coarseGrid: grid, octave: octave, wedges: count, window: window})
			}
		}
	}
	return bands
}

// windows returns the wedges of ring l, as spectra on its grid.
func (s *space) windows(env *vec.Env, grid *coarseGrid, r rings, l, wedges int) [][]float64 {
	f, windows := newFan(wedges, len(s.axes)), [][]float64{vec.New(grid.Slots)}
	for wedges > 1 && len(windows) < len(f.axes) {
		windows = append(windows, vec.New(grid.Slots))
	}
	env.Range(grid.Slots, func(lo, hi int) {
		squares := make([]float64, len(windows))
		squares[0] = 1
		for i := lo; i < hi; i++ {
			slot := grid.fineSlot(i)
			if slot < 0 || s.orbitOf[slot] < 0 {
				continue
			}
			o := &s.orbits[s.orbitOf[slot]]
			radial := r.window(l, float64(o.octave))
			if radial > 0 && wedges > 1 {
				clear(squares)
				s.eachAlias(*o, func(direction [3]float32, share float64) { f.addSquares(squares, direction, share) })
			}
			for j, window := range windows {
				window[i] = radial * math.Sqrt(squares[j])
			}
		}
	})
	return windows
}
