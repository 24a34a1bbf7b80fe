package fft

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Laplacian is Σₐ Weight[a]·(−u₋ + 2u − u₊) + Shift·u. The weight of an axis
// with several cells is positive, and the shift is not negative.
type Laplacian struct {
	Shape  []int
	Kinds  []Kind // nil means periodic
	Weight []float64
	Shift  float64
	// Spectral replaces each second difference, on periodic axes, by the exact second derivative.
	Spectral bool
}

// AxisEigenvalue returns what index m of an axis adds to an eigenvalue.
func (l Laplacian) AxisEigenvalue(axis, m int) float64 {
	n := l.Shape[axis]
	if l.Spectral {
		angle := 2 * math.Pi * float64(min(m, n-m)) / float64(n)
		return l.Weight[axis] * angle * angle
	}
	return l.Weight[axis] * l.Kind(axis).Eigenvalue(m, n)
}

// Kind returns the kind of an axis.
func (l Laplacian) Kind(axis int) Kind {
	if l.Kinds == nil {
		return Periodic
	}
	return l.Kinds[axis]
}

// Eigenvalue returns that of a mode.
func (l Laplacian) Eigenvalue(m Mode) float64 {
	sum := l.Shift
	for a := range l.Shape {
		sum += l.AxisEigenvalue(a, m[a])
	}
	return sum
}

// Bounds returns the least eigenvalue above 0, and about the greatest. They are 1 if l is 0.
func (l Laplacian) Bounds() (least, most float64) {
	var lowest Mode
	most = l.Shift
	for a, n := range l.Shape {
		if l.Kind(a) == Sine {
			lowest[a] = n - 1
		}
		if n > 1 || l.Kind(a) == Sine {
			most += 4 * l.Weight[a]
		}
	}
	if most == 0 {
		return 1, 1
	}
	if least = l.Eigenvalue(lowest); least > 0 {
		return least, most
	}
	least = most
	for a, n := range l.Shape {
		if n > 1 {
			least = min(least, l.AxisEigenvalue(a, 1))
		}
	}
	return least, most
}

// FitsSingle reports whether float32's rounding error in Gx stays well below x after
// the Laplacian has amplified it. A square grid fits up to about 10000 cells a side.
func (l Laplacian) FitsSingle() bool {
	least, most := l.Bounds()
	return most < 2e7*least
}

// GreenOptions are the variations on G.
type GreenOptions struct {
	// Scale, if not nil, is the diagonal S in S·G·S. In float64 it is kept, not copied.
	Scale []float64
	// Single works in float32 inside, if the Laplacian fits it.
	Single bool
	// Block, if not nil, replaces G on the Modes, which include any null mode:
	// it maps their coefficients, in place, to those of the result.
	Block func(coefficients []float64)
	Modes []Mode
}

// Green is the pseudoinverse G of a Laplacian: one fused transform pair. It is
// safe for concurrent use.
type Green struct {
	apply func(dst, x []float64, size float64, against []float64) [2]float64
	// Single tells whether it works in float32.
	Single bool
}

// NewGreen returns the pseudoinverse of l.
func NewGreen(l Laplacian, o GreenOptions) *Green {
	if o.Block == nil && l.Eigenvalue(Mode{}) == 0 {
		o.Modes, o.Block = []Mode{{}}, func(c []float64) { clear(c) }
	}
	least, _ := l.Bounds()
	if !o.Single || !l.FitsSingle() {
		g := newGreen[float64](l, o, 1e-20*least)
		g.scale = o.Scale
		return &Green{g.apply, false}
	}
	g := newGreen[float32](l, o, 1e-10*least)
	if o.Scale != nil {
		largest := vec.MaxAbs(o.Scale)
		g.scale, g.factor = vec.Make[float32](len(o.Scale)), g.factor*largest*largest
		par.Range(len(g.scale), func(lo, hi int) { simd.Narrow(g.scale[lo:hi], 1/largest, o.Scale[lo:]) })
	}
	return &Green{g.apply, true}
}

// Apply sets dst = S·G·S·x. The two may be the same vector.
func (g *Green) Apply(dst, x []float64) {
	size := 1.0
	if g.Single {
		size = vec.MaxAbs(x)
	}
	g.apply(dst, x, size, nil)
}

// Replace is Apply as a fused.Replace.
func (g *Green) Replace(dst, x []float64, norm float64) (withX, withOld float64) {
	dots := g.apply(dst, x, norm, x)
	return dots[0], dots[1]
}

type green[T Float] struct {
	*Transform[T]
	eigenvalues [3][]T // by role and place in the spectrum, over the greatest
	factor      float64
	scale       []T
	spectra     *vec.Pool[[]T]

	block       func(coefficients []float64)
	blockIndex  []int
	blockGain   []float64 // what undoes the division
	blockPanels []int
}

// newGreen raises the shift to floor, too little to show, so that it never divides by 0.
func newGreen[T Float](l Laplacian, o GreenOptions, floor float64) *green[T] {
	t := NewTransform[T](l.Shape, l.Kinds)
	_, most := l.Bounds()
	l.Shift += floor
	g := &green[T]{Transform: t, factor: 1 / most / float64(t.size()), spectra: vec.NewPool(t.NewSpectrum), block: o.Block}
	for role, a := range t.axis {
		n, shift := t.n[role], 0.0
		place := func(m int) int { return rowSlot(m, n) }
		if g.eigenvalues[role] = make([]T, n); role == row {
			g.eigenvalues[row], shift = slices.Repeat([]T{1}, t.blocks*t.cell), l.Shift
		} else {
			place = t.columns[role].fft.position
		}
		for m := 0; m < n && a >= 0; m++ {
			g.eigenvalues[role][place(m)] = T((shift + l.AxisEigenvalue(a, m)) / most)
		}
	}
	for _, m := range o.Modes {
		g.blockIndex, g.blockGain = append(g.blockIndex, t.Index(m)), append(g.blockGain, l.Eigenvalue(m))
		g.blockPanels = append(g.blockPanels, t.outerPanel(t.Index(m)))
	}
	slices.Sort(g.blockPanels)
	g.blockPanels = slices.Compact(g.blockPanels)
	return g
}

// apply brings x into T's range by a power of two near its size.
func (g *green[T]) apply(dst, x []float64, size float64, against []float64) [2]float64 {
	_, exponent := math.Frexp(size)
	size = math.Ldexp(1, min(1000, max(-1000, exponent)))
	spectrum := g.spectra.Get()
	defer g.spectra.Put(spectrum)
	g.forwardPlanes(spectrum, &field[T]{x, 1 / size, g.scale, nil})
	if g.block != nil {
		g.applyBlock(spectrum)
	}
	columns := g.columns[outer]
	g.eachOuterPanel(spectrum, nil, func(panel int, z, scratch []T) {
		if _, done := slices.BinarySearch(g.blockPanels, panel); !done {
			columns.forward(z, scratch)
		}
		byLane := scratch[:g.cell]
		for l, v := range g.eigenvalues[row][panel/g.n[middle]*g.cell:][:g.cell] {
			byLane[l] = v + g.eigenvalues[middle][panel%g.n[middle]]
		}
		columns.Divide(z, g.eigenvalues[outer], byLane, columns.n)
		columns.inverse(z, scratch)
	})
	return g.inversePlanes(spectrum, &field[T]{dst, size * g.factor, g.scale, against})
}

// applyBlock finishes the forward transform of the block's panels, and sets its modes.
func (g *green[T]) applyBlock(spectrum []T) {
	g.eachOuterPanel(spectrum, g.blockPanels, func(_ int, z, scratch []T) { g.columns[outer].forward(z, scratch) })
	coefficients := make([]float64, len(g.blockIndex))
	for i, at := range g.blockIndex {
		coefficients[i] = float64(spectrum[at])
	}
	g.block(coefficients)
	for i, at := range g.blockIndex {
		spectrum[at] = T(coefficients[i] * g.blockGain[i])
	}
}
