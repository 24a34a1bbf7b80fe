package lowmodes

import (
	"cmp"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A wave is cos(kθx) or sin(kθx) along one axis, scaled to norm 1. Between walls of two kinds it has k−½ for k.
type wave struct {
	k    int
	sine bool
}

// An axis lists its waves by rising eigenvalue.
type axis struct {
	n     int
	kind  fft.Kind
	waves []wave
}

// wave returns wave number i of the axis.
func (a *axis) wave(i int) wave {
	switch a.kind {
	case fft.Cosine, fft.NodeCosine, fft.LowerNodeCosine, fft.UpperNodeCosine:
		return wave{i, false}
	case fft.QuarterCosine:
		return wave{i + 1, false}
	case fft.Sine, fft.NodeSine, fft.QuarterSine, fft.LowerNodeSine, fft.UpperNodeSine:
		return wave{i + 1, true}
	}
	return wave{(i + 1) / 2, i > 0 && i%2 == 0}
}

// lag returns twice what the wavenumber of each wave lacks of its k.
func (a *axis) lag() int {
	switch a.kind {
	case fft.QuarterCosine, fft.QuarterSine, fft.LowerNodeSine, fft.UpperNodeSine:
		return 1
	}
	return 0
}

// step returns 2·sin(kθ/2), the amplitude of a wave's differences over its own.
func (a *axis) step(w wave) float64 { return 2 * math.Sin(a.angle(2*w.k-a.lag())/4) }

// angle returns kθ, the change of phase from cell to cell.
func (a *axis) angle(k int) float64 {
	if a.kind == fft.Periodic {
		return 2 * math.Pi * float64(k) / float64(a.n)
	}
	return math.Pi * float64(k) / a.span()
}

// resolves reports whether products of the wave stay below the Nyquist frequency.
func (a *axis) resolves(w wave) bool {
	return 4*w.k < a.n || a.kind != fft.Periodic && 2*w.k < a.n
}

// index returns the transform's index of a wave.
func (a *axis) index(w wave) int {
	if w.sine {
		return a.n - w.k
	}
	return w.k - a.lag()
}

func (a *axis) amplitude(k int) float64 {
	if k == 0 && !a.kind.OnNodes() {
		return math.Sqrt(1 / a.span())
	}
	return math.Sqrt(2 / a.span())
}

// span returns the distance between the walls, in cells.
func (a *axis) span() float64 {
	if a.kind.OnNodes() {
		return float64(a.n+1) - float64(a.lag())/2
	}
	return float64(a.n)
}

// productKind returns the kind that spans the products of two waves. Between walls they are sums of cosines.
func (a *axis) productKind() fft.Kind {
	switch a.kind {
	case fft.NodeSine:
		return fft.NodeCosine
	case fft.LowerNodeSine:
		return fft.LowerNodeCosine
	case fft.UpperNodeSine:
		return fft.UpperNodeCosine
	}
	return min(a.kind, fft.Cosine)
}

// A Set is the modes of a Laplacian up to some eigenvalue, in rising order.
type Set struct {
	Modes       []fft.Mode
	Eigenvalues []float64
	axes        []axis
	waves       [][3]int // of each mode, by axis
	lines       [][]int  // the modes that differ only along the last axis
	// products is the transform of the products of two modes, planned for the first block.
	products *fft.Transform[float64]
}

// Lowest returns the count lowest modes, and any that tie with the last. It
// returns fewer where the grid is too coarse.
func Lowest(l stencil.Laplacian, count int) *Set {
	s := &Set{}
	steps := make([][]float64, len(l.Shape))
	for d, n := range l.Shape {
		a := axis{n: n, kind: l.Axes[d].Basis()}
		for i := 0; i <= count && a.resolves(a.wave(i)); i++ {
			steps[d] = append(steps[d], l.AxisEigenvalue(d, a.index(a.wave(i))))
		}
		s.axes = append(s.axes, a)
	}
	lineOf := map[[3]int]int{}
	lowest := lowestSums(steps, count)
	s.Modes, s.Eigenvalues, s.waves = slices.Grow(s.Modes, len(lowest)), slices.Grow(s.Eigenvalues, len(lowest)), slices.Grow(s.waves, len(lowest))
	for i, m := range lowest {
		leading := m.at
		leading[len(s.axes)-1] = 0
		if _, seen := lineOf[leading]; !seen {
			lineOf[leading], s.lines = len(s.lines), append(s.lines, nil)
		}
		s.lines[lineOf[leading]] = append(s.lines[lineOf[leading]], i)
		var mode fft.Mode
		for d := range s.axes {
			a := &s.axes[d]
			for len(a.waves) <= m.at[d] {
				a.waves = append(a.waves, a.wave(len(a.waves)))
			}
			mode[d] = a.index(a.waves[m.at[d]])
		}
		s.Modes, s.Eigenvalues, s.waves = append(s.Modes, mode), append(s.Eigenvalues, l.Shift+m.sum), append(s.waves, m.at)
	}
	return s
}

// tie is the relative difference below which two eigenvalues count as equal.
const tie = 1e-9

type choice struct {
	at  [3]int
	sum float64
}

// lowestSums returns the count least sums of one entry from each rising list, with ties.
func lowestSums(lists [][]float64, count int) []choice {
	best := []choice{{}}
	for d, list := range lists {
		// A rectangle of count sums lies at or below its far corner.
		bound := math.Inf(1)
		for i := range list {
			if rank := count / (i + 1); rank < len(best) {
				bound = min(bound, (best[rank].sum+list[i])*(1+tie))
			}
		}
		next := make([]choice, 0, 2*count)
		for _, c := range best {
			for i := 0; i < len(list) && c.sum+list[i] <= bound; i++ {
				c.at[d] = i
				next = append(next, choice{c.at, c.sum + list[i]})
			}
		}
		slices.SortStableFunc(next, func(a, b choice) int { return cmp.Compare(a.sum, b.sum) })
		keep := min(count, len(next))
		for keep > 0 && keep < len(next) && next[keep].sum <= next[keep-1].sum*(1+tie) {
			keep++
		}
		best = next[:keep]
	}
	return best
}
