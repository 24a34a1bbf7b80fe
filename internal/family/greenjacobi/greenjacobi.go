// Package greenjacobi is the family D^(−1/2)·G·D^(−1/2), where D is the diagonal of A over
// that of G's Laplacian (Ladecký et al., arXiv:2508.02613).
package greenjacobi

import (
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/family/green"
	"github.com/matprobe/matprobe/internal/family/jacobi"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A Plan is that of G.
type Plan struct {
	green  *green.Plan
	single bool
}

// NewPlan returns the plan of a mesh. With single, it works in float32 if the Laplacian fits that.
func NewPlan(m *mesh.Mesh, single bool) Plan { return Plan{green.NewPlan(m, single), single} }

// Fill scales the pseudoinverse of the operator's mean by its diagonal.
func (p Plan) Fill(s *inspect.Subject) (*family.Inverse, error) {
	l, m, err := green.Mean(s)
	if err != nil {
		return nil, err
	}
	scale, err := jacobi.NonzeroDiagonal(s)
	if err != nil {
		return nil, err
	}
	reference := l.Diagonal(s.Env)
	defer s.Return(reference)
	s.Range(len(scale), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			scale[i] = math.Sqrt(reference[i] / math.Abs(scale[i]))
		}
	})
	if err := core.Finite(s.Env, "the inverse of the diagonal", scale, s.Shape()); err != nil {
		return nil, err
	}
	leaks := m != nil && m.Leaks()
	if leaks {
		l = green.Reference(m)
	}
	g := p.green.Invert(s.Env, l, green.Options{Scale: scale, Single: p.single})
	c := g.Inverse(func() string { return green.Describe(l) })
	if leaks {
		c = green.WithConstants(s.Env, m, c)
	}
	return c, nil
}
