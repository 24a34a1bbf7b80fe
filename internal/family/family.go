package family

import (
	"fmt"
	"sync"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// A Plan is the part of a family's set-up that depends only on the mesh and the settings.
type Plan interface {
	// Fill returns the preconditioner of an operator on that mesh. One plan serves any
	// number of fills, one at a time. The error matches [core.ErrUnsuited] if the operator is not of the family's kind.
	Fill(s *inspect.Subject) (*Inverse, error)
}

// A Product multiplies x into dst, which have the right length and are either the same vector or disjoint.
type Product = func(env *vec.Env, dst, x []float64) error

// An Inverse is the kernel of a preconditioner C. It is safe for concurrent use.
type Inverse struct {
	Traits krylov.Traits
	// Transpose is nil if C is symmetric.
	Apply, Transpose Product
	// Unfiltered, if not nil, is Apply without the removal of a null space that a solver removes in any case.
	Unfiltered Product
	// Replace is nil unless the family can do that in one pass.
	Replace core.Replace
	// Details returns the family's part of the summary.
	Details func() string
	// Fit returns the quality of a least-squares fit, if the family makes one.
	Fit func() Fit
	// Order is the growth of the mean symbol of A with the frequency, if the family measures it.
	Order float64
	// Symbol is what the family has learnt of that of A, if anything.
	Symbol Symbol
	// Release gives up any memory that its products have borrowed and kept. It may be nil.
	Release func()
	// Source is what the set-up learnt of the form of A, or nil.
	Source *core.Source
	// Layout says how processes share its vectors.
	Layout peers.Layout
}

// A Symbol sums up a model of A.
type Symbol struct {
	// Misfit runs from 0 for an exact model to 1.
	Misfit float64
	// Range is the ratio of its extreme values, and so about the least that cond(A) can be.
	Range      float64
	Indefinite bool
}

// A Fit is as probe.Report.
type Fit struct {
	Unknowns, Probes, Rank int
	Cond, Misfit           float64
}

// String returns the fit on one line.
func (f Fit) String() string {
	return fmt.Sprintf("p=%d, q=%d, rank %d, cond(L) %.3g, misfit %.2g", f.Unknowns, f.Probes, f.Rank, f.Cond, f.Misfit)
}

// Definite returns the traits of a symmetric positive C that may work in float32.
func Definite(single bool) krylov.Traits {
	return krylov.Traits{Symmetric: true, Positive: true, Inexact: single}
}

// Multiply is Apply, as a solver asks for it.
func (c *Inverse) Multiply(env *vec.Env, dst, x []float64) error {
	if c.Unfiltered != nil && c.Traits.Inexact {
		return c.Unfiltered(env, dst, x)
	}
	return c.Apply(env, dst, x)
}

// Fused is Replace, as a solver asks for it.
func (c *Inverse) Fused() core.Replace { return c.Replace }

// KnownSource is Source, as a solver asks for it.
func (c *Inverse) KnownSource() *core.Source { return c.Source }

// KnownLayout is Layout, as a solver asks for it.
func (c *Inverse) KnownLayout() peers.Layout { return c.Layout }

// Filter returns the product that takes a null space out of a copy of x.
func Filter(null krylov.NullSpace) Product {
	var mu sync.Mutex // A user's filter need not be safe for concurrent use.
	_, constants := null.(krylov.Constants)
	return func(env *vec.Env, dst, x []float64) error {
		if &dst[0] != &x[0] {
			env.Copy(dst, x)
		}
		if !constants {
			mu.Lock()
			defer mu.Unlock()
		}
		return inspect.Remove(env, null, dst)
	}
}

// Chain returns the product that applies some others in turn.
func Chain(steps ...Product) Product {
	return func(env *vec.Env, dst, x []float64) error {
		for _, step := range steps {
			if err := step(env, dst, x); err != nil {
				return err
			}
			x = dst
		}
		return nil
	}
}
