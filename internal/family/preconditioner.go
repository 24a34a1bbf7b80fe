package family

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// A Preconditioner is an inverse that checks its arguments and can describe itself. Package
// precond documents the methods. The zero value refuses every product.
type Preconditioner struct {
	core.Offer
	// Ledger holds what the fill has borrowed and kept. It may be nil.
	Ledger         *vec.Ledger
	inverse        Inverse
	env            *vec.Env // for direct calls
	name           string
	size, products int
}

// New wraps what a family has made of a subject. For a reduced one, the result acts on its origin.
func New(name string, c *Inverse, s *inspect.Subject) *Preconditioner {
	if s.Origin != nil {
		return wrap(name, lift(name, c, s), s, s.Origin.Size, s.Origin.Layout)
	}
	return wrap(name, c, s, s.N, s.Layout)
}

func wrap(name string, c *Inverse, s *inspect.Subject, size int, layout peers.Layout) *Preconditioner {
	c.Layout = layout
	p := &Preconditioner{inverse: *c, env: s.On(layout).Detached(), name: name, size: size, products: s.Products}
	p.Offer = core.NewOffer(p, c)
	return p
}

// After returns the same preconditioner, with another count of the products in the set-up.
func (p *Preconditioner) After(products int) *Preconditioner {
	q := *p
	q.Ledger, q.inverse.Release = nil, nil // The memory stays with the original.
	q.Offer, q.products = core.NewOffer(&q, &q.inverse), products
	return &q
}

// Release gives up the long vectors, for a successor's use. No product may follow.
func (p *Preconditioner) Release() {
	if p.Ledger.Release(); p.inverse.Release != nil {
		p.inverse.Release()
	}
}

// Inverse returns the kernel.
func (p *Preconditioner) Inverse() *Inverse { return &p.inverse }

// Env returns the surroundings of direct calls.
func (p *Preconditioner) Env() *vec.Env { return p.env }

// Size returns the number of rows and columns.
func (p *Preconditioner) Size() int { return p.size }

// Name returns that of the family.
func (p *Preconditioner) Name() string { return p.name }

// Products returns the number of products with A so far in the set-up.
func (p *Preconditioner) Products() int { return p.products }

// Traits tells a solver whether C is symmetric and positive.
func (p *Preconditioner) Traits() krylov.Traits { return p.inverse.Traits }

// String returns a summary on one line.
func (p *Preconditioner) String() string {
	if p.size == 0 {
		return "unbuilt preconditioner"
	}
	return fmt.Sprintf("%s: %s; %d products with A", p.name, p.inverse.Details(), p.products)
}

// Apply sets dst = Cx. The two may overlap.
func (p *Preconditioner) Apply(dst, x []float64) error { return p.run(p.inverse.Apply, dst, x) }

// ApplyTranspose sets dst = Cᵀx. The two may overlap.
func (p *Preconditioner) ApplyTranspose(dst, x []float64) error {
	if p.inverse.Transpose == nil {
		return p.Apply(dst, x)
	}
	return p.run(p.inverse.Transpose, dst, x)
}

func (p *Preconditioner) run(multiply Product, dst, x []float64) error {
	if p.size == 0 {
		return fmt.Errorf("%w: the preconditioner was not made by its constructor", core.ErrInvalid)
	}
	if err := p.env.Peers.Agree(core.Apply(dst, x, p.size)); err != nil {
		return err
	}
	if vec.Overlap(dst, x) && &dst[0] != &x[0] {
		copy(dst, x)
		x = dst
	}
	return multiply(p.env, dst, x)
}
