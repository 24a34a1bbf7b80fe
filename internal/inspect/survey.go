package inspect

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A Survey sums up a medium from a fixed sample of its cells, which may miss a thin feature.
type Survey struct {
	// Least and Greatest bound the conductance of a face, relative to the mean of its axis.
	Least, Greatest float64
	// Potential is the root mean square of Δ√α/√α, which scaling by √α leaves beside the Laplacian.
	Potential float64
	// Jump is the greatest ratio of the conductances of three faces in a row.
	Jump float64
	// Anisotropy is the greatest ratio of the eigenvalues of K, where it has cross terms, or the medium's Corner, or 1.
	Anisotropy float64
	// Stretch is the greatest ratio of a cell's relative conductances along two axes.
	Stretch float64
	// LeastShift and GreatestShift bound σ over the relative conductance.
	LeastShift, GreatestShift float64
	// Insulated is the share of the cells that lie at or near a face with no conductance.
	Insulated float64
	// Loose is the share of the faces that are too weak, beside the others of their two cells, to join them in an aggregate.
	Loose float64
	// Open is the greatest share of a Dirichlet wall that does not hold its value. It rests on every face.
	Open float64
	// Misfit is the condition number that comes of giving each wall the nearest kind that a transform has.
	Misfit float64
	// HalfCells means that the faces along some wall are much weaker than those of the next layer.
	HalfCells bool
	Layering  Layering
}

// Contrast returns the ratio of the greatest conductance to the least.
func (s *Survey) Contrast() float64 { return s.Greatest / s.Least }

// survey looks at the same cells every time.
func (m *Medium) survey(env *vec.Env) *Survey {
	const batch = 100
	f, group := m.Faces.Window(env), m.Faces.Peers()
	n := f.Size
	count := min(n, batch*max(4, min(n/128/batch, 20)))
	unit := m.Mean.Shift + simd.Sum(m.Mean.Weight)
	s := par.Reduce(env.Team, par.Count(count, batch), n, func(task int) *Survey {
		s := &Survey{Least: math.Inf(1), LeastShift: math.Inf(1), Anisotropy: max(1, m.Corner), Jump: 1, Stretch: 1}
		rng := rand.NewPCG(1, uint64(task))
		for k := int64(task * batch); k < int64(min(count, (task+1)*batch)); k++ {
			lo, hi := k*int64(n)/int64(count), (k+1)*int64(n)/int64(count)
			if i := int(lo) + int(rng.Uint64()%uint64(hi-lo)); !f.Has(i) {
				continue
			} else if potential := s.visit(m, f, i); potential != 0 {
				s.Potential += (potential / unit) * (potential / unit)
			}
		}
		return s
	}, func(s, t *Survey) *Survey {
		return &Survey{
			min(s.Least, t.Least), max(s.Greatest, t.Greatest), s.Potential + t.Potential, max(s.Jump, t.Jump),
			max(s.Anisotropy, t.Anisotropy), max(s.Stretch, t.Stretch),
			min(s.LeastShift, t.LeastShift), max(s.GreatestShift, t.GreatestShift), s.Insulated + t.Insulated, s.Loose + t.Loose, 0, 0, false, Layering{},
		}
	})
	s.share(group)
	if s.Greatest == 0 {
		s.Least, s.Greatest = 1, 1
	}
	s.LeastShift, s.Potential = min(s.LeastShift, s.GreatestShift), unit*math.Sqrt(s.Potential/float64(count))
	s.Loose /= float64(count * len(m.Faces.Axes))
	open, misfits := m.openWalls(), m.misfits(s.Jump)
	s.Insulated, s.Open, s.Misfit = s.Insulated/float64(count), slices.Max(open[:]), slices.Max(misfits[:])
	s.HalfCells, s.Layering = m.hasHalfCells(s.Jump), m.layering(f, open, misfits)
	return s
}

// share merges the samples of all the processes.
func (s *Survey) share(group *peers.Group) {
	extremes := []float64{-s.Least, s.Greatest, s.Jump, s.Anisotropy, s.Stretch, -s.LeastShift, s.GreatestShift}
	group.Max(extremes)
	s.Least, s.Greatest, s.Jump, s.Anisotropy = -extremes[0], extremes[1], extremes[2], extremes[3]
	s.Stretch, s.LeastShift, s.GreatestShift = extremes[4], -extremes[5], extremes[6]
	peers.Add(group, &s.Potential, &s.Insulated, &s.Loose)
}

// visit takes in cell i of the whole mesh, and returns its potential.
func (s *Survey) visit(m *Medium, f *stencil.Window, i int) (potential float64) {
	var relative [3]float64
	var sum, total, insulated, diagonal float64
	var uppers [3]float64
	for axis := range f.Shape {
		lower, upper := f.Neighbours(i, axis)
		_, next := f.Neighbours(upper, axis)
		if lower == i || !f.Axes[axis].Wraps() && (lower > i || i > upper || upper > next) {
			continue
		}
		mean, before, w, after := m.Mean.Weight[axis], f.At(axis, lower), f.At(axis, i), f.At(axis, upper)
		if uppers[axis], diagonal = w, diagonal+before+w; before == 0 || w == 0 || after == 0 {
			insulated = 1
			continue
		}
		relative[axis], sum, total = (before+w)/2/mean, sum+w, total+mean
		s.Least, s.Greatest = min(s.Least, w/mean), max(s.Greatest, w/mean)
		// 2(p − q)/(p + q) is log(p/q) for a small step, and stays below 2 for a large one.
		down, up := 2*(before-w)/(before+w), 2*(after-w)/(after+w)
		potential += mean * ((down+up)/2 + (down*down+up*up)/8)
		s.Jump = max(s.Jump, max(before, w, after)/min(before, w, after))
	}
	s.Insulated += insulated
	for axis, w := range uppers {
		const quality = 8
		if w > 0 && diagonal > quality*w {
			if _, j := f.Neighbours(i, axis); 1/diagonal+1/weightsOf(f, j) < 1/(quality*w) {
				s.Loose++
			}
		}
	}
	for _, r := range relative {
		if r > 0 {
			s.Stretch = max(s.Stretch, slices.Max(relative[:])/r)
		}
	}
	if total > 0 && m.Mean.Shift > 0 && !atWall(f.Mesh, i) {
		shift := f.Shift(i) * (total / sum)
		s.LeastShift, s.GreatestShift = min(s.LeastShift, shift), max(s.GreatestShift, shift)
	}
	for a, pair := 0, 0; a < len(f.Shape) && m.Cross != nil; a++ {
		for b := a + 1; b < len(f.Shape); b, pair = b+1, pair+1 {
			if p, q := relative[a], relative[b]; p > 0 && q > 0 {
				cross := m.Cross[pair][i-m.Faces.Offset()] * math.Sqrt(p*q)
				spread := min(0.999, math.Hypot(p-q, 2*cross)/(p+q))
				s.Anisotropy = max(s.Anisotropy, (1+spread)/(1-spread))
			}
		}
	}
	return potential
}

// weightsOf returns the sum of those of a cell's faces.
func weightsOf(f *stencil.Window, i int) (sum float64) {
	for axis := range f.Axes {
		lower, _ := f.Neighbours(i, axis)
		sum += f.At(axis, lower) + f.At(axis, i)
	}
	return sum
}
