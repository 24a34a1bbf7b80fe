package choose

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
)

// A Choice is the family with the least expected time, built, and those to move on to.
type Choice struct {
	*family.Preconditioner
	// Reason is the evidence and the ranking, in words.
	Reason string
	// Patience is as in krylov.Provisional.
	Patience int
	// Plain, if not nil, stands for no preconditioner, against which a solver should race this one.
	Plain *Choice

	subject  *inspect.Subject // nil if there is nothing to move on to
	builder  *Builder
	picked   candidate
	rest     []candidate
	evidence string
}

// A candidate is a family that may suit the operator. Its forecast is zero if there is none.
type candidate struct {
	*Family
	Forecast
	// rank is the family's robustness, or 0 where any may succeed after another has stalled.
	rank int
	// allowed is the most iterations for a digit where there is no forecast, or 0 for the default.
	allowed int
	// raced means that it may be slower than no preconditioner.
	raced bool
	// built is its preconditioner, if the diagnosis has made that already.
	built *family.Preconditioner
}

// Auto chooses and builds a preconditioner, unless the context of the surroundings ends that.
// A nil grid stands for the operator's own, if any.
func (b *Builder) Auto(env *vec.Env, a krylov.Operator) (*Choice, error) {
	g := cmp.Or(b.grid, mesh.GridOf(a))
	return vec.SetUp(b.among(env, a), func(env *vec.Env) (*Choice, error) {
		s, err := b.subject(env, "auto", a, g)
		if err == nil {
			s, err = s.Reduced()
		}
		if err != nil {
			return nil, err
		}
		var medium *inspect.Medium
		if s.Mesh != nil && !s.System() {
			medium, err = s.Medium()
		}
		switch {
		case medium != nil:
			candidates := b.settled(Calibrated.rank(medium, b.options))
			if s.Peers != nil && medium.Mixed() {
				candidates = append(candidates, shared(false)...)
			}
			if medium.Indefinite() {
				candidates = raced(s, candidates)
			}
			return b.pick(s, candidates, describe(s, medium, nil))
		case err != nil && !errors.Is(err, core.ErrUnsuited):
			return nil, err
		}
		o := b.options
		o.Single = false // GMRES, the likely solver, would keep twice the vectors
		if o.Solves <= 1 {
			o.Bands.Probes, o.Thrifty = bandsProbes, true
		}
		if b.double == nil {
			b.double = NewBuilder(b.grid, o)
		}
		if s.Peers != nil && s.Faces() != nil { // of which none conducts
			return b.pick(s, []candidate{{Family: Aggregation}}, describe(s, nil, err))
		} else if s.Peers != nil {
			symmetric, failure := s.Symmetric()
			if failure != nil {
				return nil, failure
			}
			return b.double.pick(s, raced(s, shared(symmetric && s.HasRows() || errors.Is(err, inspect.ErrAdvective))), describe(s, nil, err))
		} else if s.HasRows() && !s.System() {
			return b.double.pick(s, raced(s, preferences(s, err)), describe(s, nil, err))
		}
		candidates, evidence, err := b.double.diagnose(s)
		if err != nil {
			return nil, err
		}
		return b.double.pick(s, raced(s, candidates), strings.Join(append(slices.Clip(s.Notes), evidence), "; "))
	})
}

// preferences lists the candidates for a matrix or a stencil that is no diffusion, best first. None has a forecast.
func preferences(s *inspect.Subject, objection error) (list []candidate) {
	if errors.Is(objection, inspect.ErrAdvective) {
		return []candidate{{Family: Multigrid, rank: Multigrid.robustness}, {Family: Green, rank: Green.robustness}} // green is for a refusal, and no help after a stall
	}
	add := func(f *Family) { list = append(list, candidate{Family: f}) }
	add(Multigrid)
	if s.Mesh != nil && !s.Guessed {
		add(Bands) // which soon finds out if A is not symmetric
		add(Probe)
	}
	add(Jacobi)
	return list
}

// shared lists the candidates for an operator on a distributed grid that shows no medium, but may be like a Laplacian.
func shared(laplacian bool) []candidate {
	list := []candidate{{Family: Probe}, {Family: Green}, {Family: Jacobi}}
	if laplacian {
		slices.Reverse(list[:2])
	}
	return list
}

// raced marks the candidates for an operator whose products are the cost, and adds none in case all refuse.
func raced(s *inspect.Subject, candidates []candidate) []candidate {
	if s.Stored() {
		return candidates
	}
	for k := range candidates {
		candidates[k].raced = true
	}
	return append(candidates, candidate{Family: none})
}

// pick builds the first candidate that suits the operator, or returns the last refusal.
func (b *Builder) pick(s *inspect.Subject, candidates []candidate, evidence string) (*Choice, error) {
	for {
		first, others := candidates[0], candidates[1:]
		var err error
		p := first.built
		if p == nil {
			p, err = b.fill(first.Family, s, first.Block)
		} else {
			p = p.After(s.Products)
		}
		if err == nil && b.options.Standalone {
			if err = keepsSymmetry(s, p); errors.Is(err, core.ErrUnsuited) && len(others) == 0 {
				others = []candidate{{Family: none}}
			}
		}
		if errors.Is(err, core.ErrUnsuited) && len(others) > 0 {
			evidence, candidates = fmt.Sprintf("%s; %s refused (%v)", evidence, first.Name, err), others
			continue
		} else if err != nil {
			return nil, err
		}
		c := &Choice{Preconditioner: p, Reason: evidence + "; " + ranking(candidates), picked: first, builder: b, evidence: evidence}
		c.rest = slices.DeleteFunc(slices.Clone(others), func(next candidate) bool { return next.rank < first.rank || next.Family == none })
		// A diagonal of both signs rules out MINRES, which may well converge without it.
		if (first.raced || first.Family == Jacobi && !p.Traits().Positive) && first.Family != none {
			if c.Plain, err = b.pick(s, []candidate{{Family: none}}, evidence+"; "+first.Name+" was slower than no preconditioner"); err != nil {
				return nil, err
			}
		}
		if len(c.rest) > 0 {
			c.subject, c.Patience = s, first.patience(c.rest[0])
			// After a stall the forecasts have proved wrong, most likely as the sample missed something, so robustness decides.
			slices.SortStableFunc(c.rest, func(p, q candidate) int { return cmp.Compare(q.rank, p.rank) })
		}
		return c, nil
	}
}

// patience lets c run for about four times its forecast, or for as long as the next would take.
func (c candidate) patience(next candidate) int {
	const digits = 8
	switch {
	case c.allowed > 0:
		return c.allowed
	case c.Iterations > 0:
		return int(min(1e6, max(6, c.Plateau+4*c.Iterations/digits, next.Time()/c.Round/digits)))
	case c.Name == Multigrid.Name:
		return 50
	}
	return 300
}

// Next builds the choice to move on to after a stall, or returns nil if there is none.
func (c *Choice) Next(env *vec.Env) (*Choice, error) {
	if c.subject == nil {
		return nil, nil
	}
	next, err := vec.SetUp(env, func(env *vec.Env) (*Choice, error) {
		// Two solves may stall at once, so each fallback has plans of its own.
		rest := c.rest
		if c.Plain != nil { // If all refuse, their products must still be counted.
			rest = append(slices.Clip(rest), candidate{Family: c.picked.Family, built: c.Preconditioner, raced: true, rank: -1})
		}
		return NewBuilder(c.builder.grid, c.builder.options).pick(c.subject.In(env), rest, c.evidence+"; "+c.Name()+" stalled")
	})
	if errors.Is(err, core.ErrUnsuited) {
		return nil, nil
	}
	return next, err
}

// settled keeps the block of an earlier plan unless it is far from the best, as that drifts with the medium.
func (b *Builder) settled(candidates []candidate) []candidate {
	for k, c := range candidates {
		if old := b.plans[c.Family].block; old < 2*c.Block && c.Block < 2*old {
			candidates[k].Block = old
		}
	}
	return candidates
}

// Builder returns the one that made the choice.
func (c *Choice) Builder() *Builder { return c.builder }
