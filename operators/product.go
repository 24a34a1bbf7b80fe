package operators

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// errUnbuilt is the answer of an operator's zero value, which has size 0.
var errUnbuilt = fmt.Errorf("%w: the operator was not made by its constructor", core.ErrInvalid)

// offer keeps the embedded field out of the public API.
type offer = core.Offer

// A product multiplies x into dst, which have the right length and do not overlap.
type product = func(env *vec.Env, dst, x []float64)

// linear gives every operator its products.
type linear struct {
	offer
	n                 int
	direct, transpose product
	layout            peers.Layout
}

func newLinear[Owner any](owner *Owner, n int, kernel core.Multiplier, transpose product) linear {
	return linear{core.NewOffer(owner, kernel), n, kernel.Apply, transpose, peers.Layout{}}
}

// env returns the surroundings of direct calls.
func (l *linear) env() *vec.Env { return vec.Default.On(l.layout) }

// Size returns the number of rows and columns, or on a distributed grid that of this rank's rows.
func (l *linear) Size() int { return l.n }

// Apply sets dst = Ax.
func (l *linear) Apply(dst, x []float64) error { return l.multiply(l.direct, dst, x) }

// ApplyTranspose sets dst = Aᵀx.
func (l *linear) ApplyTranspose(dst, x []float64) error { return l.multiply(l.transpose, dst, x) }

func (l *linear) multiply(kernel product, dst, x []float64) error {
	if kernel == nil {
		return errUnbuilt
	}
	if err := l.layout.Peers.Agree(core.Apply(dst, x, l.n)); err != nil {
		return err
	}
	env := l.env()
	if vec.Overlap(dst, x) {
		saved := env.Borrow(l.n)
		defer env.Return(saved)
		env.Copy(saved, x)
		x = saved
	}
	kernel(env, dst, x)
	return nil
}

// MulVecTo sets dst to Ax, or to Aᵀx if trans is set, for gonum's linsolve. An empty dst is
// resized. As no error can be returned, a product that fails fills dst with NaN.
func (l *linear) MulVecTo(dst *mat.VecDense, trans bool, x mat.Vector) {
	apply := l.Apply
	if trans {
		apply = l.ApplyTranspose
	}
	if core.OnGonumVectors(dst, x, l.n, apply) != nil && dst != nil {
		for i := range dst.Len() {
			dst.SetVec(i, math.NaN())
		}
	}
}

// onGrid is linear for an operator that has a grid.
type onGrid struct {
	linear
	grid *fdgrid.Grid
}

// Grid returns the grid that the operator was built on.
func (o *onGrid) Grid() *fdgrid.Grid { return o.grid }
