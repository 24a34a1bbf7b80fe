package inspect

import (
	"errors"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// An Origin is the operator that a reduced subject stands for.
type Origin struct {
	core.Source
	// Size is that of the operator.
	Size   int
	Layout peers.Layout
	// Symmetric means that Scatter is the transpose of Gather, and Definite that Direct is positive too.
	Symmetric, Definite bool
	// Direct, Gather and Scatter are those of the form's reduction, or nil unless it stores them.
	Direct, Gather, Scatter *stencil.Sparse
}

// Reduced returns the plainest system behind the operator: without the rows that only fix a
// value, and symmetric if signs and scales can make it so. That may be the operator itself.
func (s *Subject) Reduced() (*Subject, error) {
	if _, own := core.Ask[stencil.Kernel](s.Operator); own && s.entries == nil {
		if _, recovered := core.Ask[*stencil.Points](s.Operator); !recovered {
			return s, nil
		}
	}
	e, err := s.Entries()
	if errors.Is(err, core.ErrUnsuited) || err == nil && e.Form == nil {
		return s, nil
	} else if err != nil {
		return nil, err
	}
	form := e.Form
	if _, own := core.Ask[*Entries](s.Operator); !own && form.Mended != nil {
		form = new(*form)
		// The user's Apply stays in charge, so its rounding is kept out of the residual instead.
		if form.Mended = nil; form.Range == nil && form.Null != nil {
			form.Range = orthogonal{form.Null}
		}
	}
	inner, origin := s.In(s.Env), &Origin{Source: core.Source{Operator: s.Operator, Form: form}, Size: s.N, Layout: s.Layout}
	if r := e.reduced; r != nil {
		if inner, err = newSubject(s.On(r.inner.KnownLayout()), r.inner, nil, mesh.Components{}); err != nil {
			return nil, err
		}
		if s.System() { // whose cells have lost their order
			inner.Mesh, inner.Guessed, inner.Components = nil, false, s.Components
			for _, i := range r.unknown {
				inner.kinds = append(inner.kinds, uint8(s.Components.Of(int(i), s.N)))
			}
		}
		inner.Seed, inner.Products, inner.Notes = s.Seed, s.Products, slices.Concat(s.Notes, r.steps)
		origin.Symmetric, origin.Definite, origin.Direct, origin.Gather, origin.Scatter = r.symmetric, r.definite, r.direct, r.gather, r.scatter
	}
	if e.Form.Mended != nil {
		inner.Notes = append(slices.Clip(inner.Notes), "its rows sum to 0 but for the rounding of their digits")
	}
	inner.Origin = origin
	return inner, nil
}

// orthogonal projects off one of our own null spaces, which cannot fail.
type orthogonal struct{ null krylov.NullSpace }

func (o orthogonal) Project(env *vec.Env, x []float64) { _ = Remove(env, o.null, x) }
