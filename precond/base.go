package precond

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// A Preconditioner is a cheap approximation C of the inverse of an operator.
type Preconditioner = krylov.Preconditioner

// ErrUnsuited means that an operator is not of the kind that a family assumes.
var ErrUnsuited = core.ErrUnsuited

// offer keeps the embedded field out of the public API.
type offer = core.Offer

// base gives every family its methods.
type base struct {
	offer
	built family.Preconditioner
	// refill builds it again in place.
	refill func(a krylov.Operator) error
}

func (b *base) itself() *base { return b }

// build returns a family's preconditioner as its exported type T.
func build[T any, P interface {
	*T
	itself() *base
}](ctx context.Context, f *choose.Family, a krylov.Operator, g *fdgrid.Grid, o choose.Options) (*T, error) {
	c, builder, env := new(T), choose.NewBuilder(g, o), vec.From(ctx)
	b := P(c).itself()
	b.refill = func(a krylov.Operator) error {
		built, err := builder.Build(env, f, a)
		if errors.Is(err, choose.ErrNoGrid) {
			err = cmp.Or(core.AnyGrid(g), err)
		}
		if env = env.Detached(); err == nil {
			b.offer, b.built = core.NewOffer(c, built.Inverse()), *built
		}
		return err
	}
	if err := b.refill(a); err != nil {
		return nil, err
	}
	return c, nil
}

// agreed returns the error of a setting, on every rank if one has it.
func agreed(a krylov.Operator, g *fdgrid.Grid, err error) error {
	g, _ = inspect.SharedGrid(a, g)
	return g.Comm().Agree(err)
}

// refuse is [agreed] for a setting that may be bad.
func refuse(a krylov.Operator, g *fdgrid.Grid, bad bool, format string, args ...any) (err error) {
	if bad {
		err = fmt.Errorf("%w: %w", core.ErrInvalid, fmt.Errorf(format, args...))
	}
	return agreed(a, g, err)
}

// Update fits the preconditioner to an operator on the same grid, most often its own with new
// coefficients. It keeps its settings and its plan. The families for diffusion, but for Multigrid,
// hand their long vectors from one update to the next, and so soon allocate none.
//
// After an error it is as it was. Nothing else may use it meanwhile, and a copy of its
// value must not be used afterwards. A solver that holds it goes on working.
func (b *base) Update(a krylov.Operator) error {
	if b.refill == nil {
		return fmt.Errorf("%w: the preconditioner was not made by its constructor", core.ErrInvalid)
	}
	err := core.NotNil("the operator", a)
	if err == nil && a.Size() != b.Size() {
		err = fmt.Errorf("%w: the operator has size %d, the preconditioner %d", core.ErrShape, a.Size(), b.Size())
	}
	if err := b.built.Env().Peers.Agree(err); err != nil {
		return err
	}
	old := b.built
	if err := b.refill(a); err != nil {
		return err
	}
	old.Release()
	return nil
}

// Size returns the number of rows and columns.
func (b *base) Size() int { return b.built.Size() }

// Name returns the name of the family, such as "probe" or "green-jacobi".
func (b *base) Name() string { return b.built.Name() }

// Products returns the number of products with A that the set-up took.
func (b *base) Products() int { return b.built.Products() }

// Traits tells a solver whether C is symmetric and positive.
func (b *base) Traits() krylov.Traits { return b.built.Traits() }

// String returns a summary on one line.
func (b *base) String() string { return b.built.String() }

// Apply sets dst = Cx. The two may overlap.
func (b *base) Apply(dst, x []float64) error { return b.built.Apply(dst, x) }

// ApplyTranspose sets dst = Cᵀx. The two may overlap.
func (b *base) ApplyTranspose(dst, x []float64) error { return b.built.ApplyTranspose(dst, x) }

// PreconSolve sets dst to C·rhs, or to Cᵀ·rhs if trans is true. An empty dst is
// resized. This is the signature that gonum's linsolve asks for.
func (b *base) PreconSolve(dst *mat.VecDense, trans bool, rhs mat.Vector) error {
	if trans {
		return core.OnGonumVectors(dst, rhs, b.Size(), b.ApplyTranspose)
	}
	return core.OnGonumVectors(dst, rhs, b.Size(), b.Apply)
}
