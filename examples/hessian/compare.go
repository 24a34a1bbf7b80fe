package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/krylov"
)

// A problem is FᵀF·m = Fᵀd, for the noise-free data d of a known model.
type problem struct {
	hessian         *born
	mask            *mask
	model, migrated []float64
}

func newProblem(rows int, seed uint64) (*problem, error) {
	s := newSurvey(rows)
	p := &problem{newBorn(s), newMask(s, 0), reflectivity(s, seed), make([]float64, s.cells())}
	return p, p.hessian.Apply(p.migrated, p.model)
}

// visibleError is ‖P(image − m)‖/‖Pm‖, the error in what the survey can see.
func (p *problem) visibleError(image []float64) float64 {
	wrong := floats.SubTo(make([]float64, len(image)), image, p.model)
	return floats.Norm(p.mask.visible(wrong), 2) / floats.Norm(p.mask.visible(p.model), 2)
}

// wholeError is ‖image − m‖/‖m‖, which owes nothing to the mask.
func (p *problem) wholeError(image []float64) float64 {
	return floats.Distance(image, p.model, 2) / floats.Norm(p.model, 2)
}

// A trial is a solve from zero. Entry k of a slice is for k+1 iterations,
// each of which takes one Hessian product.
type trial struct {
	name           string
	setup          int // the products spent on probes
	images         [][]float64
	visible, whole []float64 // the two errors
}

// solve runs CG until it has spent the budget of products, those of the set-up included. If C is
// not symmetric it runs GMRES, whose iterates exist only at its end, and so once for each length.
func (p *problem) solve(name string, c krylov.Preconditioner, setup, budget int) (*trial, error) {
	t, x := &trial{name: name, setup: setup}, make([]float64, len(p.model))
	record := func() {
		t.images = append(t.images, slices.Clone(x))
		t.visible, t.whole = append(t.visible, p.visibleError(x)), append(t.whole, p.wholeError(x))
	}
	var err error
	if d, ok := c.(krylov.Describer); ok && !d.Traits().Symmetric {
		a, c := &remembering{Preconditioner: p.hessian, n: len(x)}, &remembering{Preconditioner: c, n: len(x)}
		for steps := 1; steps <= max(1, budget-setup) && (err == nil || errors.Is(err, krylov.ErrNotConverged)); steps++ {
			a.at, c.at = 0, 0
			_, err = krylov.Solve(context.Background(), x, a, p.migrated, c, &krylov.Settings{Method: krylov.GMRES, Tolerance: 1e-14, MaxIterations: steps, Restart: steps})
			record()
		}
	} else {
		_, err = krylov.Solve(context.Background(), x, p.hessian, p.migrated, c, &krylov.Settings{
			Method: krylov.CG, Tolerance: 1e-14, MaxIterations: max(1, budget-setup),
			Callback: func(krylov.Progress) error { record(); return nil }, // CG updates x in place.
		})
	}
	if err != nil && !errors.Is(err, krylov.ErrNotConverged) {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return t, nil
}

// remembering answers a product from memory if the last solve asked for the same one at the same step.
type remembering struct {
	krylov.Preconditioner
	inputs, outputs [][]float64
	n, at           int
}

func (r *remembering) Size() int { return r.n }

func (r *remembering) Apply(dst, x []float64) (err error) {
	if r.at++; r.at <= len(r.inputs) && slices.Equal(x, r.inputs[r.at-1]) {
		copy(dst, r.outputs[r.at-1])
		return nil
	}
	err = r.Preconditioner.Apply(dst, x)
	r.inputs, r.outputs = append(r.inputs[:r.at-1], slices.Clone(x)), append(r.outputs[:r.at-1], slices.Clone(dst))
	return err
}

// iterationsTo returns the first iteration with an error of at most level, or 0 if there is none.
func iterationsTo(history []float64, level float64) int {
	return 1 + slices.IndexFunc(history, func(e float64) bool { return e <= level })
}

// scaling is the preconditioner that divides by a diagonal.
type scaling []float64

func (d scaling) Apply(dst, x []float64) error {
	floats.DivTo(dst, x, d)
	return nil
}
