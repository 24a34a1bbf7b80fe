package host

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

// A preconditioner is a recipe, and what that has made of the latest operator.
type preconditioner struct {
	usage
	method   methods.Method
	settings choose.Options

	layout  layout
	builder *choose.Builder        // keeps the plan of a family that was asked for by name
	built   methods.Preconditioner // nil for none
	setUps  int
	seconds float64
}

// preconditioner reads the options that every preconditioner has.
func (o *options) preconditioner() *preconditioner {
	return &preconditioner{
		method:   option(o, "precond", methods.All[0], methods.Find),
		settings: choose.Options{Single: true, Solves: option(o, "solves", 1, parseCount)},
	}
}

// NewPreconditioner makes one for the host's own solver.
func (c *Call) NewPreconditioner(a Handle, text string) (Handle, error) {
	c.join(a)
	o := parseOptions(text)
	p := o.preconditioner()
	p.settings.Standalone, p.settings.Single = true, option(o, "flexible", false, parseFlag)
	if err := c.update(p, a, o.check(), "preconditioner", o.words()); err != nil {
		return 0, err
	}
	return c.register(p, o), nil
}

// A follower is a preconditioner or a solver.
type follower interface {
	object
	follow(ctx context.Context, a *operator) error
}

// Update fits a preconditioner or a solver to another operator. After an error it is as it was.
func (c *Call) Update(h, a Handle) error {
	c.join(h, a)
	f, err := take[follower](c, h, "a preconditioner or a solver", changing)
	if err = c.update(f, a, err, "update", label(h)); err == nil {
		c.adopt(h)
	}
	return err
}

// update first agrees on the operator, and on the fault and the words of the other arguments.
func (c *Call) update(f follower, h Handle, fault error, alike ...string) error {
	a, err := take[*operator](c, h, "an operator", reading)
	if err == nil {
		err = c.belongs(a)
	}
	if err := c.agree(cmp.Or(fault, err), append(alike, label(h))...); err != nil {
		return err
	}
	return f.follow(c.ctx, a)
}

func (p *preconditioner) follow(ctx context.Context, o *operator) error {
	start := time.Now()
	method, err := p.methodFor(o)
	if err != nil {
		return err
	}
	var a krylov.Operator
	if method.Name == "none" {
		p.built = nil
	} else if a, err = o.forSetUp(); err == nil {
		err = p.build(ctx, method, a, o.layout)
	}
	if err == nil {
		p.layout, p.setUps, p.seconds = o.layout, p.setUps+1, time.Since(start).Seconds()
	}
	return err
}

// methodFor keeps the families from taking the line of a shapeless layout for a grid.
func (p *preconditioner) methodFor(o *operator) (methods.Method, error) {
	_, hasDiagonal := o.a.(*sharedMatrix)
	switch name := p.method.Name; {
	case !o.shapeless || name == "none" || name == choose.Jacobi.Name:
		return p.method, nil
	case name != "auto":
		return p.method, core.Unsuited("of the families only jacobi is distributed without a shape, not %s", name)
	case hasDiagonal:
		return methods.Find(choose.Jacobi.Name)
	}
	return methods.Find("none")
}

// build reuses the plan and the long vectors of the last set-up, unless the layout has changed.
func (p *preconditioner) build(ctx context.Context, method methods.Method, a krylov.Operator, l layout) error {
	again, settings := p.built != nil && p.layout.equal(l), p.settings
	if l.components > 1 {
		settings.Components.Count = l.components
	}
	if auto, ok := core.Ask[interface {
		UpdateIn(*vec.Env, krylov.Operator) error
	}](p.built); ok && again {
		return auto.UpdateIn(vec.From(ctx), a)
	}
	if method.Family == nil {
		built, err := method.Build(ctx, a, l.grid, settings)
		if err == nil {
			p.built = built
		}
		return err
	}
	builder := p.builder
	if !again {
		builder = choose.NewBuilder(l.grid, settings)
	}
	built, err := builder.Build(vec.From(ctx), method.Family, a)
	if err != nil {
		return fmt.Errorf("%s: %w", method.Name, err)
	}
	if old, ok := p.built.(*family.Preconditioner); ok {
		old.Release()
	}
	p.builder, p.built = builder, built
	return nil
}

func (*preconditioner) kind() string { return "a preconditioner" }

func (p *preconditioner) linear() (core.Linear, int) {
	if p.built == nil {
		return identity{}, p.layout.size
	}
	return p.built, p.layout.size
}

func (p *preconditioner) describe() description {
	d := describeBuilt(p.built)
	if traits, ok := p.built.(krylov.Describer); ok {
		d = d.with("symmetric", traits.Traits().Symmetric).with("linear", !traits.Traits().Inexact)
	}
	return append(d, p.layout.describe()...).with("setups", p.setUps).with("setup_seconds", p.seconds)
}

func describeBuilt(c krylov.Preconditioner) (d description) {
	built, ok := c.(methods.Preconditioner)
	if !ok {
		return d.with("preconditioner", "none")
	}
	d = d.with("preconditioner", built.Name()).with("details", built)
	if auto, ok := built.(*precond.Auto); ok {
		d = d.with("reason", auto.Reason())
	}
	return d
}

type identity struct{}

// Apply copies x.
func (identity) Apply(dst, x []float64) error {
	copy(dst, x)
	return nil
}

// ApplyTranspose copies x.
func (c identity) ApplyTranspose(dst, x []float64) error { return c.Apply(dst, x) }
