package oneterm

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A fitter refines models on one product at a time.
type fitter struct {
	*vec.Env
	*space
	gain     float64
	pair     inspect.Pair
	coloured bool
	u, v     []float64 // the spectra of the pair, with the gain taken out
	p, q     []float64 // P⁻¹v and Qu
	y, z     []float64 // their spectra
	change   []float64 // room for one more
}

func newFitter(env *vec.Env, s *space, gain float64) *fitter {
	spectrum := func() []float64 {
		x := env.Borrow(s.Slots)
		env.Zero(x) // for the padding
		return x
	}
	return &fitter{Env: env, space: s, gain: gain, u: spectrum(), v: spectrum(), y: spectrum(), z: spectrum(), change: spectrum(), p: env.Borrow(s.Size()), q: env.Borrow(s.Size())}
}

func (f *fitter) release() { f.Return(f.u, f.v, f.p, f.q, f.y, f.z, f.change) }

func (f *fitter) load(p inspect.Pair, coloured bool) {
	f.pair, f.coloured = p, coloured
	f.Scale(f.p, 1/f.gain, p.V)
	f.Forward(f.Env, f.u, p.U)
	f.Forward(f.Env, f.v, f.p)
}

func (f *fitter) newModel(o ordering) *model {
	m := &model{space: f.space, ordering: o, root: f.Borrow(f.Size()), half: f.Borrow(f.Slots), nodes: slices.Repeat([]float64{1}, len(f.waves))}
	for _, x := range [][]float64{m.root, m.half} {
		f.Range(len(x), func(lo, hi int) {
			clear(x[lo:hi])
			simd.Affine(x[lo:hi], 0, x[lo:hi], 1)
		})
	}
	return m
}

// start gives a model the g of the pair as it is.
func (f *fitter) start(m *model) {
	f.correctSymbol(m, f.moments(f.Env, f.v, f.u))
	// That includes the size of a.
	f.Scale(m.root, math.Sqrt(float64(f.Size()))/f.Norm(m.root), m.root)
}

// round corrects both factors, and leaves the misfit that was seen in between.
func (f *fitter) round(m *model) {
	if m.ordering == inside {
		f.roundInside(m)
		return
	}
	before, after := m.sides()
	f.Scale(f.p, 1/f.gain, f.pair.V)
	weigh(f.Env, f.p, f.p, m.root, -before)
	weigh(f.Env, f.q, f.pair.U, m.root, after)
	f.Forward(f.Env, f.y, f.p)
	f.Forward(f.Env, f.z, f.q)
	// Both are made about white: y/g against z for a white probe, y/√g against √g·z for a coloured one.
	colour := 0
	if f.coloured {
		colour = 1
	}
	weigh(f.Env, f.y, f.y, m.half, colour-2)
	weigh(f.Env, f.z, f.z, m.half, colour)
	sums := f.moments(f.Env, f.y, f.z)
	f.Copy(f.change, m.half)
	f.correctSymbol(m, sums)
	f.Range(f.Slots, func(lo, hi int) { // y takes the change in g.
		y, z, change := f.y[lo:hi], f.z[lo:hi], f.change[lo:hi]
		for i, v := range m.half[lo:hi] {
			t, short := change[i]/v, f.short[lo+i]
			y[i], z[i] = y[i]*t*t*short, z[i]*short
		}
	})
	f.Inverse(f.Env, f.p, f.y)
	f.Inverse(f.Env, f.q, f.z)
	f.correctField(m, f.p, f.q)
}

func (f *fitter) roundInside(m *model) {
	weigh(f.Env, f.y, f.v, m.half, -1)
	weigh(f.Env, f.z, f.u, m.half, 1)
	f.Inverse(f.Env, f.p, f.y)
	f.Inverse(f.Env, f.q, f.z)
	y, z := f.y[:f.Size()], f.z[:f.Size()]
	weigh(f.Env, y, f.p, m.root, -1)
	weigh(f.Env, z, f.q, m.root, 1)
	f.correctField(m, y, z)
	weigh(f.Env, f.p, f.p, m.root, -1)
	weigh(f.Env, f.q, f.q, m.root, 1)
	f.Forward(f.Env, f.y, f.p)
	f.Forward(f.Env, f.z, f.q)
	f.correctSymbol(m, f.moments(f.Env, f.y, f.z))
}

// colour sets u = Q⁻¹w, for the spectrum w, which it destroys.
func (f *fitter) colour(m *model, u, w []float64) {
	after := 0
	if m.ordering == inside {
		f.Inverse(f.Env, u, w)
		weigh(f.Env, u, u, m.root, -1)
		f.Forward(f.Env, w, u)
	} else {
		_, after = m.sides()
	}
	weigh(f.Env, w, w, m.half, -1)
	f.Inverse(f.Env, u, w)
	weigh(f.Env, u, u, m.root, -after)
}

// blindness is the least ratio of a local power to its mean that a follows.
const blindness = 1e-10

// correctField multiplies a by the local size of p over that of q, and destroys both.
func (f *fitter) correctField(m *model, p, q []float64) {
	for _, x := range [][]float64{p, q} {
		f.Mul(x, x, x)
		f.Convolve(f.Env, x, f.window, f.change)
	}
	pFloor, qFloor := blindness*f.Sum(p)/float64(len(p)), blindness*f.Sum(q)/float64(len(q))
	if !(pFloor > 0 && qFloor > 0) {
		return
	}
	f.Range(len(p), func(lo, hi int) {
		p, q := p[lo:hi], q[lo:hi]
		simd.Affine(p, 1, p, pFloor)
		simd.Affine(q, 1, q, qFloor)
		simd.Reciprocal(q, 1, q)
		simd.Mul(p, p, q)
		simd.ReciprocalRoot(p, p)
		simd.ReciprocalRoot(p, p)
	})
	f.Convolve(f.Env, p, f.smooth, f.change) // as a rough a would scatter the short waves into the long ones
	f.Mul(m.root, m.root, p)
}

// resolution is the least ratio of two values of g that rounding lets us measure.
const resolution = 1e-14

// correctSymbol multiplies g by the size of y over that of z around each node.
func (f *fitter) correctSymbol(m *model, sums []moments) {
	ratios := f.ratios(sums)
	m.verdict = f.judge(sums, ratios)
	for i, ratio := range ratios {
		m.nodes[i] *= math.Sqrt(math.Sqrt(ratio))
	}
	floor := math.Pow(resolution, 0.25) * slices.Max(m.nodes)
	for i, v := range m.nodes {
		m.nodes[i] = max(v, floor)
	}
	// Constants that are null, or missing from the probe, take the g of the longest waves.
	if next := f.nextToConstants(); next > 0 && (m.nodes[0] <= max(3*floor, 0.03*m.nodes[next]) || sums[0].zz < 1e-6*sums[next].zz) {
		m.nodes[0] = m.nodes[next]
	}
	f.spread(f.Env, m.half, m.nodes)
	f.Mul(m.half, m.half, m.half)
}
