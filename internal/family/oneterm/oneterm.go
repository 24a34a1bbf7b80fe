// Package oneterm fits one term a(x)·g(ξ) of a symbol, with both factors unknown, from two products.
//
// The first probe is white, and the second is coloured by the fit so far. Write the model as A ≈ PQ, with
// half of the symbol in each factor. A round of the fit matches the local power of P⁻¹Au to that of Qu, once
// in frequency, which corrects g, and once in space, which corrects a. The angle between the two is the
// misfit. It costs no product, and picks the order of the factors.
package oneterm

import (
	"cmp"
	"slices"

	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

const (
	// firstRounds are those for one ordering alone, and lastRounds the most on the second probe.
	firstRounds, lastRounds = 2, 5
	// An ordering is dropped once its misfit is so many times the other's, and a fit is done once a round leaves so much of it.
	beaten, settled = 2, 0.8
	// fineFit is the misfit that further rounds cannot turn into fewer iterations.
	fineFit = 0.04
)

// poorFit is the misfit from which a symbol that is not even along each axis is worth a try.
const poorFit = 0.1

// A Plan holds the transforms of a mesh.
type Plan struct {
	mesh   *mesh.Mesh
	bases  []fft.Kind
	spaces [2]*space // the second is oblique
}

// NewPlan returns the plan of a mesh.
func NewPlan(m *mesh.Mesh) *Plan { return &Plan{mesh: m} }

func (p *Plan) space(env *vec.Env, bases []fft.Kind, oblique int) *space {
	if !slices.Equal(bases, p.bases) {
		p.bases, p.spaces = bases, [2]*space{}
	}
	if p.spaces[oblique] == nil {
		p.spaces[oblique] = newSpace(env, p.mesh, bases, oblique == 1)
	}
	return p.spaces[oblique]
}

// Fill probes an operator.
func (p *Plan) Fill(s *inspect.Subject) (*family.Inverse, error) {
	null, err := s.NullSpace(nil)
	if err != nil {
		return nil, err
	}
	white, err := s.Noise(0)
	if err != nil {
		return nil, err
	}
	bases, err := s.Bases()
	if err != nil {
		return nil, err
	}
	gain, err := s.Gain(white)
	if err != nil {
		return nil, err
	}
	f := newFitter(s.Env, p.space(s.Env, bases, 0), gain)
	defer f.release()
	symmetric := !s.Lopsided()
	models := f.begin(white, symmetric)
	coloured, err := f.secondProbe(s, models[0])
	if err != nil {
		return nil, err
	}
	if symmetric && s.Lopsided() {
		symmetric, models = false, f.begin(white, false)
	}
	best := f.finish(models, coloured)
	if best.misfit > poorFit && p.mesh.Periodic() && len(best.axes) > 1 {
		other := newFitter(s.Env, p.space(s.Env, bases, 1), gain)
		defer other.release()
		if m := other.finish(other.begin(white, symmetric), coloured); m.misfit < 0.8*best.misfit {
			best = m
		}
	}
	c := best.inverse(s.Env, gain)
	if null != nil {
		filter := family.Filter(null)
		if c.Apply = family.Chain(filter, c.Apply, filter); !symmetric {
			c.Transpose = family.Chain(filter, c.Transpose, filter)
		}
	}
	return c, nil
}

// begin fits both orderings to the white probe, and returns the better first. Their a differ little, so one starts from the other's.
func (f *fitter) begin(white inspect.Pair, symmetric bool) []*model {
	orderings := [2]ordering{left, right}
	if symmetric {
		orderings = [2]ordering{outside, inside}
	}
	f.load(white, false)
	first := f.newModel(orderings[0])
	for range firstRounds {
		f.round(first)
	}
	second := f.newModel(orderings[1])
	f.Copy(second.root, first.root)
	if second.ordering == inside {
		f.start(second)
	}
	return f.compare([]*model{first, second})
}

// compare gives each model a round, and returns those that are still in the running, the best first.
func (f *fitter) compare(models []*model) []*model {
	for _, m := range models {
		f.round(m)
		m.record += m.misfit
	}
	slices.SortStableFunc(models, func(p, q *model) int { return cmp.Compare(p.record, q.record) })
	if len(models) > 1 && models[0].misfit < poorFit && models[1].misfit > beaten*models[0].misfit {
		f.Return(models[1].root, models[1].half)
		return models[:1]
	}
	return models
}

// secondProbe returns a probe that a model has coloured, or one that was taken before.
func (f *fitter) secondProbe(s *inspect.Subject, m *model) (inspect.Pair, error) {
	if earlier := s.Pairs(); len(earlier) > 1 {
		return earlier[1], nil
	}
	u := vec.New(s.N)
	s.Signs(f.y, -1)
	f.colour(m, u, f.y)
	return s.Respond(u)
}

func (f *fitter) finish(models []*model, coloured inspect.Pair) *model {
	f.load(coloured, true)
	for round := range lastRounds {
		before := make(map[*model]float64)
		for _, m := range models {
			before[m] = m.misfit
		}
		models = f.compare(models)
		improving := func(m *model) bool { return round < 2 || m.misfit < settled*before[m] }
		if models[0].misfit < fineFit*min(1, 0.7+float64(round)) || !slices.ContainsFunc(models, improving) {
			break
		}
	}
	return models[0]
}
