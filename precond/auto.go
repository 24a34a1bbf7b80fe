package precond

import (
	"cmp"
	"context"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/kernel/vec"

	"github.com/matprobe/matprobe/krylov"
)

// AutoSettings control [NewAuto].
type AutoSettings struct {
	// Double keeps the preconditioner in float64, and so linear to rounding. Set it
	// for a solver of your own that is not flexible.
	Double bool
	// Standalone is for a solver of your own, which only calls Apply and so can neither fall back nor race.
	// The set-up then tries its pick in a short solve, and keeps what that ends with. The result is
	// symmetric if A is.
	Standalone bool
	// Solves is how many solves will share the preconditioner, which makes a
	// longer set-up worthwhile. The default is 1.
	Solves int
	// Components are the unknowns of each cell, if it has several. The grid still counts cells.
	Components Components
	// Context, if not nil, can end the set-up, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// Auto is the family with the least expected time for an operator.
//
// It is [krylov.Provisional]: if its pick stalls, a solver of package krylov moves
// on to the next best and keeps its iterate. That one is built once, when first needed.
// Update chooses anew.
//
// For a function that is no diffusion, such a solver also runs the solve with no preconditioner
// beside it, whenever the pick looks like taking more than 1.3 times the products of that, plus 20. Those
// steps count as iterations. If they finish first, the result's Fallback has the name "none".
type Auto struct {
	base
	builder *choose.Builder
	choice  *choose.Choice
	next    *successor
}

// A successor is the fallback of an Auto. A set-up that fails is not remembered, as its
// context or the operator may be at fault.
type successor struct {
	building chan struct{} // a lock that a context can give up on
	built    bool
	auto     *Auto
}

// autoKernel lets a solver build the fallback in its own surroundings.
type autoKernel struct {
	*family.Inverse
	choice *choose.Choice
	next   *successor
	plain  *Auto // or nil
	owner  *Auto
}

// UpdateIn is Update in surroundings whose context can end it.
func (k autoKernel) UpdateIn(env *vec.Env, operator krylov.Operator) error {
	old := k.owner.built
	if err := k.owner.choose(env, operator); err != nil {
		return err
	}
	old.Release()
	return nil
}

func (k autoKernel) Contest() (products int, plain Preconditioner) {
	if k.plain == nil {
		return 0, nil
	}
	return k.choice.Products(), k.plain
}

// newAuto returns an Auto with no choice yet, which it makes in the given surroundings.
func newAuto(builder *choose.Builder, env *vec.Env) *Auto {
	a := &Auto{builder: builder}
	a.refill = func(operator krylov.Operator) error {
		defer func() { env = env.Detached() }()
		return a.choose(env, operator)
	}
	return a
}

// choose leaves a as it was after an error.
func (a *Auto) choose(env *vec.Env, operator krylov.Operator) error {
	choice, err := a.builder.Auto(env, operator)
	if err == nil && choice.NeedsTrial() {
		choice, err = afterTrial(env, operator, choice)
	}
	if err == nil {
		a.take(choice)
	}
	return err
}

// afterTrial returns the choice that a short solve from the given one ends with.
func afterTrial(env *vec.Env, operator krylov.Operator, choice *choose.Choice) (*choose.Choice, error) {
	first := newAuto(choice.Builder(), env.Detached())
	first.take(choice)
	last, err := choice.Try(env, operator, first)
	if moved, ok := last.(*Auto); ok {
		return moved.choice, err
	}
	return choice, err
}

func (a *Auto) take(choice *choose.Choice) {
	a.choice, a.next = choice, &successor{building: make(chan struct{}, 1)}
	kernel := autoKernel{choice.Inverse(), choice, a.next, nil, a}
	if choice.Plain != nil {
		kernel.plain = newAuto(choice.Builder(), choice.Env())
		kernel.plain.take(choice.Plain)
	}
	a.offer, a.built = core.NewOffer(a, kernel), *choice.Preconditioner
}

// NewAuto chooses and builds a preconditioner for a. If the grid is nil it is the
// operator's own, or the one that its entries fit. A function has neither and is left with
// Nystrom, Jacobi or none, so give it a grid if it has one, or make it [krylov.Sparse].
//
// The choice rests on a few products with a, which tell whether it is local and
// symmetric, and on a sample of its medium: the contrast, the roughness, the
// anisotropy and the shift. It is deterministic, and [Auto.Reason] explains it.
func NewAuto(a krylov.Operator, g *fdgrid.Grid, settings *AutoSettings) (*Auto, error) {
	settings = cmp.Or(settings, &AutoSettings{})
	if err := refuse(a, g, settings.Solves < 0, "the number of solves is %d", settings.Solves); err != nil {
		return nil, err
	}
	c := newAuto(choose.NewBuilder(g, choose.Options{Single: !settings.Double, Standalone: settings.Standalone, Solves: settings.Solves, Components: settings.Components.layout}), vec.From(settings.Context))
	if err := c.refill(a); err != nil {
		return nil, err
	}
	return c, nil
}

// Reason returns the evidence and the ranking, in words.
func (a *Auto) Reason() string { return cmp.Or(a.choice, &choose.Choice{}).Reason }

// Patience returns the most iterations that the pick may take for each digit of the residual.
func (a *Auto) Patience() int { return cmp.Or(a.choice, &choose.Choice{}).Patience }

// Fallback returns the next best preconditioner, which is an *Auto too, or nil if there is none.
// When a solver of package krylov needs it, the context of that solve can end its set-up.
func (a *Auto) Fallback() (Preconditioner, error) {
	if a.choice == nil {
		return nil, nil
	}
	return autoKernel{nil, a.choice, a.next, nil, a}.FallbackIn(a.built.Env())
}

func (k autoKernel) FallbackIn(env *vec.Env) (Preconditioner, error) {
	ended := env.Context.Done()
	if env.Peers != nil { // which must give up together
		ended = nil
	}
	select {
	case k.next.building <- struct{}{}:
		defer func() { <-k.next.building }()
	case <-ended:
		return nil, env.Context.Err()
	}
	if !k.next.built {
		choice, err := k.choice.Next(env)
		if err != nil {
			return nil, err
		}
		if k.next.built = true; choice != nil {
			k.next.auto = newAuto(choice.Builder(), env.Detached())
			k.next.auto.take(choice)
		}
	}
	if k.next.auto == nil {
		return nil, nil
	}
	return k.next.auto, nil
}
