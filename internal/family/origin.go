package family

import (
	"sync"

	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// lift turns the preconditioner C of a reduced subject into that of its origin,
//
//	Direct + Scatter·C·Gather,
//
// and leaves with it what the solvers of package krylov need to solve the reduced system instead.
func lift(name string, inner *Inverse, s *inspect.Subject) *Inverse {
	o, c := s.Origin, *inner
	source := o.Source
	if c.Source = &source; o.Gather == nil {
		return &c
	}
	source.Inner = wrap(name, inner, s, s.N)
	c.Replace, c.Unfiltered, c.Apply = nil, nil, sandwich(o.Direct, o.Scatter, inner.Apply, o.Gather)
	c.Traits = krylov.Traits{Symmetric: o.Symmetric && inner.Traits.Symmetric, Positive: o.Definite && inner.Traits.Positive, Inexact: inner.Traits.Inexact}
	if c.Transpose = nil; !c.Traits.Symmetric {
		transpose := inner.Transpose
		if transpose == nil {
			transpose = inner.Apply
		}
		product := sync.OnceValue(func() Product {
			return sandwich(o.Direct.Transpose(), o.Gather.Transpose(), transpose, o.Scatter.Transpose())
		})
		c.Transpose = func(env *vec.Env, dst, x []float64) error { return product()(env, dst, x) }
	}
	return &c
}

// sandwich returns the product with direct + after·middle·before.
func sandwich(direct, after *stencil.Sparse, middle Product, before *stencil.Sparse) Product {
	return func(env *vec.Env, dst, x []float64) error {
		reduced, part := env.Borrow(before.Size()), env.Borrow(len(x))
		defer env.Return(reduced, part)
		before.Apply(env, reduced, x)
		direct.Apply(env, part, x)
		if err := middle(env, reduced, reduced); err != nil {
			return err
		}
		after.Apply(env, dst, reduced)
		env.AddScaled(dst, 1, part)
		return nil
	}
}
