package family

import (
	"errors"
	"fmt"
	"sync"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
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
	if c.Source = &source; o.Form.Reduction == nil {
		return &c
	}
	source.Inner = wrap(name, inner, s, s.N, s.Layout)
	c.Replace, c.Unfiltered, c.Apply = nil, nil, sandwich(s, o.Form.Direct, o.Form.Scatter, inner.Apply, o.Form.Gather)
	c.Traits = krylov.Traits{Symmetric: o.Symmetric && inner.Traits.Symmetric, Positive: o.Definite && inner.Traits.Positive, Inexact: inner.Traits.Inexact}
	if c.Transpose = nil; !c.Traits.Symmetric && o.Gather == nil {
		c.Transpose = func(*vec.Env, []float64, []float64) error {
			return fmt.Errorf("%w: with rows that fix a value, the transpose %w", errors.ErrUnsupported, core.ErrNotDistributed)
		}
	} else if !c.Traits.Symmetric {
		transpose := inner.Transpose
		if transpose == nil {
			transpose = inner.Apply
		}
		product := sync.OnceValue(func() Product {
			return sandwich(s, o.Direct.Transpose(), o.Gather.Transpose(), transpose, o.Scatter.Transpose())
		})
		c.Transpose = func(env *vec.Env, dst, x []float64) error { return product()(env, dst, x) }
	}
	return &c
}

// sandwich returns the product with direct + after·middle·before, where the middle acts on a subject.
func sandwich(s *inspect.Subject, direct, after core.Multiplier, middle Product, before core.Multiplier) Product {
	size, layout := s.N, s.Layout
	return func(env *vec.Env, dst, x []float64) error {
		reduced, part := env.Borrow(size), env.Borrow(len(x))
		defer env.Return(reduced, part)
		before.Apply(env, reduced, x)
		direct.Apply(env, part, x)
		if err := middle(env.On(layout), reduced, reduced); err != nil {
			return err
		}
		after.Apply(env, dst, reduced)
		env.AddScaled(dst, 1, part)
		return nil
	}
}
