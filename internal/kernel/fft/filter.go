package fft

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Divisor is a positive number for each mode m: Constant + Σₐ Term(a, m[a]).
type Divisor struct {
	Constant float64
	Term     func(axis, m int) float64
	// Greatest is about the greatest of them.
	Greatest float64
}

// A Filter is S·F⁻¹·D⁻¹·F·S for a transform F and a divisor D. It divides each panel while
// that is in cache, and so costs one transform pair. It is safe for concurrent use.
type Filter[T Float] struct {
	// Scale, if not nil, is the diagonal of S, and Factor multiplies the result.
	Scale  []T
	Factor float64

	t        *Transform[T]
	divisors [3][]T // by role and place in the spectrum, over the greatest

	line *tridiagonal[T] // which, if not nil, takes the place of the division

	block       func(coefficients []float64)
	blockIndex  []int     // or −1 where a peer has the mode
	blockGain   []float64 // what undoes the division
	blockPanels []int
}

// NewFilter returns the filter that divides by d. If block is not nil it takes the place
// of that on some modes: it maps their coefficients, in place, to those of the result.
func (t *Transform[T]) NewFilter(d Divisor, modes []Mode, block func(coefficients []float64)) *Filter[T] {
	f := &Filter[T]{t: t, Factor: 1 / d.Greatest / float64(t.size()), block: block}
	for role, a := range t.axis {
		n, constant := t.length(role), 0.0
		place := func(m int) int { return t.kind[row].rowSlot(m, n) }
		if f.divisors[role] = make([]T, n); role == row {
			f.divisors[row], constant = slices.Repeat([]T{1}, t.blocks*t.cell), d.Constant
		} else {
			place = t.columns[role].position
		}
		for m := range n {
			term := constant
			if a >= 0 {
				term += d.Term(a, m)
			}
			f.divisors[role][place(m)] = T(term / d.Greatest)
		}
	}
	for _, m := range modes {
		gain := d.Constant
		for a := range slices.Max(t.axis[:]) + 1 {
			gain += d.Term(a, m[a])
		}
		f.blockIndex, f.blockGain = append(f.blockIndex, t.Own(m)), append(f.blockGain, gain)
		f.blockPanels = append(f.blockPanels, t.outerPanel(m))
	}
	slices.Sort(f.blockPanels)
	f.blockPanels = slices.Compact(f.blockPanels)
	return f
}

// Apply sets dst to the filtered x, which it brings into T's range by a power of two near the
// given size. The two may be the same vector. If against is not nil, Apply returns the inner
// products of the result with it and with what dst held before.
func (f *Filter[T]) Apply(env *vec.Env, dst, x []float64, size float64, against []float64) [2]float64 {
	t := f.t
	_, exponent := math.Frexp(size)
	size = math.Ldexp(1, min(1000, max(-1000, exponent)))
	spectrum, loan := vec.BorrowAs[T](env, t.SpectrumLen())
	defer env.Return(loan)
	t.forwardPlanes(env, spectrum, &field[T]{x, 1 / size, f.Scale, nil})
	if f.block != nil {
		f.applyBlock(env, spectrum)
	}
	columns := t.columns[outer]
	t.eachOuterPanel(env, spectrum, nil, func(panel int, z, scratch []T) {
		byRow, byMiddle := f.divisors[row][panel/t.n[middle]*t.cell:][:t.cell], f.divisors[middle][panel%t.n[middle]]
		if f.line != nil {
			f.line.solve(z, scratch, byRow, byMiddle)
			return
		}
		if _, done := slices.BinarySearch(f.blockPanels, panel); !done {
			columns.forward(z, scratch)
		}
		byLane := scratch[:t.cell]
		for l, v := range byRow {
			byLane[l] = v + byMiddle
		}
		columns.Divide(z, f.divisors[outer], byLane, columns.n)
		columns.inverse(z, scratch)
	})
	return t.inversePlanes(env, spectrum, &field[T]{dst, size * f.Factor, f.Scale, against})
}

// applyBlock finishes the forward transform of the block's panels, and sets its modes.
func (f *Filter[T]) applyBlock(env *vec.Env, spectrum []T) {
	f.t.eachOuterPanel(env, spectrum, f.blockPanels, func(_ int, z, scratch []T) { f.t.columns[outer].forward(z, scratch) })
	coefficients := make([]float64, len(f.blockIndex))
	for i, at := range f.blockIndex {
		if at >= 0 {
			coefficients[i] = float64(spectrum[at])
		}
	}
	f.t.shares.Peers.Sum(coefficients)
	f.block(coefficients)
	for i, at := range f.blockIndex {
		if at >= 0 {
			spectrum[at] = T(coefficients[i] * f.blockGain[i])
		}
	}
}
