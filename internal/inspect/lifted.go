package inspect

import (
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// A lifted is a projection along the islands of K, carried over to A. It subtracts from x the
// vector spread·c, with c constant on each island, after which measure·x sums to 0 on each.
type lifted struct {
	core.Offer
	islands         krylov.NullSpace
	measure, spread *stencil.Sparse
	inverse         []float64 // of the mean of measure·spread·1 on each island, and 0 elsewhere
}

func newLifted(env *vec.Env, islands krylov.NullSpace, measure, spread *stencil.Sparse) *lifted {
	l := &lifted{islands: islands, measure: measure, spread: spread, inverse: slices.Repeat([]float64{1}, spread.Width)}
	ones := vec.New(spread.Size())
	spread.Apply(env, ones, l.inverse)
	l.means(env, l.inverse, ones)
	for i, v := range l.inverse {
		if v != 0 {
			l.inverse[i] = 1 / v
		}
	}
	l.Offer = core.NewOffer(l, l)
	return l
}

// means sets dst to the mean of measure·x on each island.
func (l *lifted) means(env *vec.Env, dst, x []float64) {
	l.measure.Apply(env, dst, x)
	if islands, ok := l.islands.(*stencil.Islands); ok {
		islands.Means(env, dst)
	} else {
		env.Affine(dst, 0, dst, env.Sum(dst)/float64(env.Total(len(dst))))
	}
}

// Dim returns the number of islands.
func (l *lifted) Dim() int { return l.islands.Dim() }

// Remove is Project as a null space has it.
func (l *lifted) Remove(x []float64) error {
	if err := core.Len("x", x, l.spread.Size()); err != nil {
		return err
	}
	l.Project(vec.Default, x)
	return nil
}

// Project projects x.
func (l *lifted) Project(env *vec.Env, x []float64) {
	c, part := env.Borrow(len(l.inverse)), env.Borrow(len(x))
	defer env.Return(c, part)
	l.means(env, c, x)
	env.Mul(c, c, l.inverse)
	l.spread.Apply(env, part, c)
	env.AddScaled(x, -1, part)
}
