package fft

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/simd"
)

// Kind selects the basis along an axis of n cells j. Index m runs from 0 to n−1.
type Kind int

const (
	// Periodic is cos(2πjm/n) for m ≤ n/2, and sin(2πj(n−m)/n) above.
	Periodic Kind = iota
	// Cosine is cos(π(j+½)m/n), the DCT-II, for Neumann walls.
	Cosine
	// Sine is sin(π(j+½)(n−m)/n), the DST-II, for Dirichlet walls.
	Sine
	// NodeSine is sin(π(j+1)(n−m)/(n+1)), the DST-I, for Dirichlet walls a whole cell beyond the ends.
	NodeSine
	// NodeCosine is cos(π(j+1)m/(n+1)), which spans the products of those, scaled as they
	// are. It is not orthogonal, so only the forward transform means anything.
	NodeCosine
	// QuarterCosine is cos(π(j+½)(m+½)/n), the DCT-IV, for a Neumann wall below and a Dirichlet wall above.
	QuarterCosine
	// QuarterSine is sin(π(j+½)(n−m−½)/n), the DST-IV, for a Dirichlet wall below and a Neumann wall above.
	QuarterSine
	// LowerNodeSine is sin(πx(n−m−½)/(n+½)) at x = j+1, for a Dirichlet wall a whole cell below
	// the first and a Neumann wall above.
	LowerNodeSine
	// UpperNodeSine is its mirror image, with x = n−j.
	UpperNodeSine
	// LowerNodeCosine is cos(πxm/(n+½)), which is to LowerNodeSine as NodeCosine is to NodeSine.
	LowerNodeCosine
	// UpperNodeCosine is its mirror image.
	UpperNodeCosine
	// Line leaves the axis as it is, for [Transform.NewLineFilter]. One axis may have it, unless it is the only one.
	Line
)

// OnNodes reports whether a wall lies a whole cell beyond an end. The transform is then that of a line twice as long.
func (k Kind) OnNodes() bool {
	return k == NodeSine || k == NodeCosine || k >= LowerNodeSine && k <= UpperNodeCosine
}

// quarter reports whether the FFT is taken at the frequencies m+½, so that m pairs with n−1−m.
func (k Kind) quarter() bool { return k == QuarterCosine || k == QuarterSine }

// Eigenvalue returns that of the second difference −u₋ + 2u − u₊ for basis function m of n.
func (k Kind) Eigenvalue(m, n int) float64 {
	turns := float64(min(m, n-m))
	switch k {
	case Cosine:
		turns = float64(m) / 2
	case Sine:
		turns = float64(n-m) / 2
	case NodeSine:
		turns, n = float64(n-m)/2, n+1
	case QuarterCosine:
		turns = (float64(m) + 0.5) / 2
	case QuarterSine:
		turns = (float64(n-m) - 0.5) / 2
	case LowerNodeSine, UpperNodeSine:
		turns, n = float64(n-m)-0.5, 2*n+1
	}
	s := 2 * math.Sin(math.Pi*turns/float64(n))
	return s * s
}

// source returns the cell that goes to place j of the FFT, and its sign. With
// walls, the even cells come first and the odd ones follow backwards (Makhoul,
// IEEE Trans. ASSP 28, 1980).
func (k Kind) source(j, n int) (cell int, sign float64) {
	switch {
	case k == LowerNodeSine: // sin(πx(n−m−½)/(n+½)) = ±sin(2πx(m+1)/(2n+1))
		return j, float64(1 - j%2*2)
	case k == UpperNodeSine:
		return n - 1 - j, float64(1 - j%2*2)
	case k == UpperNodeCosine:
		return n - 1 - j, 1
	case k == Periodic || k == Line || k.OnNodes():
		return j, 1
	case 2*j < n:
		return 2 * j, 1
	case k == Cosine || k == QuarterSine:
		return 2*(n-j) - 1, 1
	}
	return 2*(n-j) - 1, -1
}

// pairs returns the range of the m that Split takes together with a partner, and the sum of the two.
// The middle one of an odd number of quarter waves is its own partner.
func (k Kind) pairs(n int) (lo, hi, sum int) {
	if k.quarter() {
		return 0, (n + 1) / 2, n - 1
	}
	return 1, (n + 1) / 2, n
}

// phase returns w such that coefficient m and its partner are the real and imaginary parts of 2w·conj FFT(m).
func (k Kind) phase(m, n int) complex128 {
	if k == Periodic {
		return math.Sqrt2 / 2
	} else if k.quarter() {
		return math.Sqrt2 / 2 * root(8*n-2*m-1, 8*n)
	}
	return math.Sqrt2 / 2 * root(4*n-m, 4*n)
}

// An axis is the real transform of the lines of a panel.
type axis[T Float] struct {
	*simd.Panels[T]
	n      int
	fft    *panelFFT[T]
	pairs  []int // the table of Split
	phases []T
	twists [2][]T     // exp(∓πij/n), which moves the frequencies by ½ for quarter waves; or nil
	mirror *mirror[T] // which, if not nil, does all the work; with neither there is none to do
	// sources and signs, if not nil, are the table that first puts the cells in the order of [Kind.source].
	sources []int
	signs   []T
}

// newAxis plans a transform that leaves coefficient m in the cell given by place,
// or where the FFT put it if place is nil.
func newAxis[T Float](n int, kind Kind, place func(m int) int) *axis[T] {
	if kind == Line {
		return &axis[T]{Panels: simd.PanelKernels[T](), n: n}
	} else if kind.OnNodes() {
		m := newMirror[T](n, kind, n, func(m int) int { return m })
		return &axis[T]{Panels: m.Panels, n: n, mirror: m}
	}
	a := &axis[T]{Panels: simd.PanelKernels[T](), n: n, fft: newPanelFFT[T](n)}
	if place == nil {
		place = a.fft.position
	}
	cell := cellLen[T]()
	a.pairs, a.phases = make([]int, 0, 2*n), make([]T, 0, n)
	for m, hi, sum := kind.pairs(n); m < hi; m++ {
		a.pairs = append(a.pairs, a.fft.position(m)*cell, a.fft.position(sum-m)*cell, place(m)*cell, place(sum-m)*cell)
		a.phases = appendComplex(a.phases, kind.phase(m, n))
	}
	for j := 0; j < n && kind.quarter(); j++ {
		a.twists = [2][]T{appendComplex(a.twists[0], root(j, 2*n)), appendComplex(a.twists[1], root(2*n-j, 2*n))}
	}
	return a
}

// order returns the table of Gather that takes a panel to the order of [Kind.source], or nil if it has that already.
func order[T Float](kind Kind, n int) (sources []int, signs []T) {
	for j := 0; j < n && kind != Periodic && kind != Line && kind != NodeSine && kind != NodeCosine; j++ {
		cell, sign := kind.source(j, n)
		sources, signs = append(sources, cell*cellLen[T]()), append(signs, T(sign))
	}
	return sources, signs
}

// toFrequencies is the complex FFT of a panel, and fromFrequencies its transpose.
func (a *axis[T]) toFrequencies(z, scratch []T) {
	if a.twists[0] != nil {
		a.Rotate(z, z, a.twists[0], a.n)
	}
	a.fft.forward(z, scratch)
}

func (a *axis[T]) fromFrequencies(z, scratch []T) {
	if a.fft.inverse(z, scratch); a.twists[1] != nil {
		a.Rotate(z, z, a.twists[1], a.n)
	}
}

// position returns the cell in which forward leaves coefficient m.
func (a *axis[T]) position(m int) int {
	if a.fft == nil {
		return m
	}
	return a.fft.position(m)
}

func (a *axis[T]) scratchLen() int {
	if a.mirror != nil {
		return a.mirror.extended + a.mirror.fft.leaf.scratchLen
	} else if a.fft == nil {
		return a.n * cellLen[T]()
	}
	return a.fft.leaf.scratchLen
}

func (a *axis[T]) forward(z, scratch []T) {
	if a.sources != nil {
		copy(scratch, z[:a.n*cellLen[T]()])
		a.Gather(z, scratch, a.sources, a.signs, a.n)
	}
	if a.mirror != nil {
		a.mirror.run(&a.mirror.forward, z, scratch)
	} else if a.fft != nil {
		a.toFrequencies(z, scratch)
		a.Split(z, z, a.pairs, a.phases, len(a.phases)/2)
	}
}

func (a *axis[T]) inverse(z, scratch []T) {
	if a.mirror != nil {
		a.mirror.run(&a.mirror.inverse, z, scratch)
	} else if a.fft != nil {
		a.Join(z, z, a.pairs, a.phases, len(a.phases)/2)
		a.fromFrequencies(z, scratch)
	}
	if a.sources != nil {
		copy(scratch, z[:a.n*cellLen[T]()])
		a.Scatter(scratch, z, a.sources, a.signs, a.n)
	}
}
