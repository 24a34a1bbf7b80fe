package precond

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/fused"
	"github.com/matprobe/matprobe/krylov"
)

// AutoSettings control [NewAuto].
type AutoSettings struct {
	// Double keeps the preconditioner in float64, and so linear to rounding. Set it
	// for a solver of your own that is not flexible.
	Double bool
	// Solves is how many solves will share the preconditioner, which makes a
	// longer set-up worthwhile. The default is 1.
	Solves int

	_ struct{} // literals must name their fields, so that more can be added
}

// Auto is the family with the least expected time for an operator.
//
// It is [krylov.Provisional]: if its pick stalls, a solver of package krylov moves
// on to the next best and keeps its iterate. That one is built once, when first needed.
type Auto struct {
	base
	offer
	reason   string
	patience int
	fallback func() (*Auto, error)
}

// NewAuto chooses and builds a preconditioner for a. If the grid is nil it is the
// operator's own, or else none: a function is then left with Jacobi, so give it one.
//
// The choice rests on a few products with a, which tell whether it is local and
// symmetric, and on a sample of its medium: the contrast, the roughness, the
// anisotropy and the shift. It is deterministic, and [Auto.Reason] explains it.
func NewAuto(a krylov.Operator, g *fdgrid.Grid, settings *AutoSettings) (*Auto, error) {
	settings = cmp.Or(settings, &AutoSettings{})
	if settings.Solves < 0 {
		return nil, fmt.Errorf("%w: the number of solves is %d", krylov.ErrInvalid, settings.Solves)
	}
	e, err := gather(a, g)
	if err != nil {
		return nil, err
	}
	candidates := e.candidates(settings)
	slices.SortStableFunc(candidates, func(p, q candidate) int { return cmp.Compare(p.time(), q.time()) })
	return pick(candidates, e.String(), e.a.Products)
}

// pick builds the first candidate that suits the operator, or returns the last refusal.
func pick(candidates []candidate, reason string, products int) (*Auto, error) {
	for i, c := range candidates {
		b, err := c.build()
		if errors.Is(err, ErrUnsuited) && i+1 < len(candidates) {
			reason += fmt.Sprintf("; %s refused (%v)", c.name, err)
			continue
		}
		if err != nil {
			return nil, err
		}
		b.products += products
		rest := c.successors(candidates[i+1:])
		auto := &Auto{base: b, reason: reason + "; " + ranking(candidates[i:])}
		auto.offer = fused.NewOffer(auto, b.replace)
		if len(rest) > 0 {
			auto.patience = c.patience(rest[0])
			slices.SortStableFunc(rest, sturdiestFirst)
			auto.fallback = sync.OnceValues(func() (*Auto, error) {
				return pick(rest, reason+"; "+c.name+" stalled", b.products)
			})
		}
		return auto, nil
	}
	return nil, fmt.Errorf("%w: no family applies", ErrUnsuited)
}

func ranking(candidates []candidate) string {
	first := candidates[0]
	if first.iterations == 0 {
		return "that calls for " + first.name
	}
	var others []string
	for _, c := range candidates[1:] {
		others = append(others, fmt.Sprintf("%s %.3g", c.name, c.time()/first.time()))
	}
	text := fmt.Sprintf("%s should take about %.0f iterations", first.name, first.iterations)
	if others != nil {
		text += "; expected time of the others, relative to it: " + strings.Join(others, ", ")
	}
	return text
}

// Reason returns the evidence and the ranking, in words.
func (a *Auto) Reason() string { return a.reason }

// Patience returns the most iterations that the pick may take for each digit of the residual.
func (a *Auto) Patience() int { return a.patience }

// Fallback returns the next best preconditioner, which is an *Auto too, or nil if there is none.
func (a *Auto) Fallback() (Preconditioner, error) {
	if a.fallback == nil {
		return nil, nil
	}
	next, err := a.fallback()
	if errors.Is(err, ErrUnsuited) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return next, nil
}
