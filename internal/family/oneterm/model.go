package oneterm

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// An ordering says where a stands in the model.
type ordering int

const (
	outside ordering = iota // √a·G·√a
	inside                  // √G·a·√G
	left                    // a·G
	right                   // G·a
)

func (o ordering) String() string {
	return [...]string{"√a·G·√a", "√G·a·√G", "a·G", "G·a"}[o]
}

// A model is one term, which stands for A over its gain.
type model struct {
	*space
	ordering ordering
	root     []float64 // √a, by cell
	nodes    []float64 // the fourth root of g, which is nearer to linear between them than g is
	half     []float64 // √g, by slot
	verdict
	// record is the sum of its misfits so far. A wrong ordering can fit one probe well, but not at once.
	record float64
}

// sides returns how many factors √a stand on the left of G, and how many on its right.
func (m *model) sides() (before, after int) {
	before = [...]int{outside: 1, left: 2, right: 0}[m.ordering]
	return before, 2 - before
}

// inverse returns that of the model, which it uses up. It is positive whatever the sign of the gain.
func (m *model) inverse(env *vec.Env, gain float64) *family.Inverse {
	contrast := math.Pow(slices.Max(m.root)/slices.Min(m.root), 2)
	ordering, misfit := m.ordering, m.misfit
	c := &family.Inverse{
		Traits:  family.Definite(false),
		Symbol:  family.Symbol{Misfit: misfit, Range: contrast * math.Pow(slices.Max(m.nodes)/slices.Min(m.nodes), 4), Indefinite: m.indefinite},
		Details: func() string { return fmt.Sprintf("%v, contrast %.3g, misfit %.2g", ordering, contrast, misfit) },
	}
	field, gains, grid, unit := m.root, m.half, m.Lattice, math.Abs(gain)
	if ordering != outside {
		env.Mul(field, field, field)
	}
	if ordering != inside {
		env.Mul(gains, gains, gains)
	} else {
		unit = math.Sqrt(unit)
	}
	reciprocal(env, field, 1, field)
	reciprocal(env, gains, 1/unit, gains)
	inSpace := core.Infallible(func(env *vec.Env, dst, x []float64) { env.Mul(dst, field, x) })
	inFrequency := core.Infallible(func(env *vec.Env, dst, x []float64) { grid.Multiply(env, dst, x, gains) })
	switch ordering {
	case outside:
		c.Apply = family.Chain(inSpace, inFrequency, inSpace)
	case inside:
		c.Apply = family.Chain(inFrequency, inSpace, inFrequency)
	case left:
		c.Traits, c.Apply, c.Transpose = krylov.Traits{}, family.Chain(inSpace, inFrequency), family.Chain(inFrequency, inSpace)
	case right:
		c.Traits, c.Apply, c.Transpose = krylov.Traits{}, family.Chain(inFrequency, inSpace), family.Chain(inSpace, inFrequency)
	}
	return c
}

// reciprocal sets dst = a/x.
func reciprocal(env *vec.Env, dst []float64, a float64, x []float64) {
	env.Range(len(dst), func(lo, hi int) { simd.Reciprocal(dst[lo:hi], a, x[lo:hi]) })
}

// weigh sets dst = x·wᵖ. The two may be the same vector.
func weigh(env *vec.Env, dst, x, w []float64, p int) {
	env.Range(len(dst), func(lo, hi int) {
		var room [512]float64
		for ; lo < hi; lo += len(room) {
			n := min(len(room), hi-lo)
			d, from, factor := dst[lo:][:n], x[lo:][:n], w[lo:][:n]
			if p < 0 {
				simd.Reciprocal(room[:n], 1, factor)
				factor = room[:n]
			}
			if p == 0 {
				copy(d, from)
			}
			for range max(p, -p) {
				simd.Mul(d, from, factor)
				from = d
			}
		}
	})
}
