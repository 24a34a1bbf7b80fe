package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/cases"
	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

// An outcome is how a method did. Its seconds include the set-up, and are infinite if it did not converge.
type outcome struct {
	family, iterations string
	seconds            float64
}

// A comparison has the outcomes on one problem, in the order of [methods.All], where auto is first.
type comparison struct {
	problem  string
	outcomes []outcome
}

// overBest returns the time of method i over the least after auto's.
func (c comparison) overBest(i int) float64 {
	best := slices.MinFunc(c.outcomes[1:], func(p, q outcome) int { return cmp.Compare(p.seconds, q.seconds) })
	return c.outcomes[i].seconds / best.seconds
}

// patience is the most seconds that a family is given.
const patience = 6

// printFamilies shows the iterations on each group of problems, and then how well auto picks.
func printFamilies() error {
	list, err := groups()
	if err != nil {
		return err
	}
	fmt.Printf("\nIterations to 1e-8. A dash means that the family refuses the operator, and \"too slow\" that it did not converge within %d seconds.\n", patience)
	var all []comparison
	for _, group := range list {
		problems := slices.DeleteFunc(group.problems, func(p cases.Problem) bool { return !wanted(p.Name) })
		if len(problems) > 0 {
			heading(append([]string{group.title}, group.columns...)...)
		}
		for _, p := range problems {
			a, g, err := p.Make()
			if err != nil {
				return fmt.Errorf("%s: %w", p.Name, err)
			}
			c, cells := comparison{p.Name, compareFamilies(a, g, group.columns)}, []string{p.Name}
			for _, name := range group.columns {
				cells = append(cells, c.outcomes[slices.Index(methods.Names(), name)].iterations)
			}
			row(cells...)
			all = append(all, c)
		}
	}
	heading("problem", "auto picks", "its time", "over the fastest family's")
	for _, c := range all {
		auto := c.outcomes[0]
		row(c.problem, auto.family, milliseconds(auto.seconds), fmt.Sprintf("%.2f", c.overBest(0)))
	}
	if *plotFile == "" || all == nil {
		return nil
	}
	return plotFamilies(*plotFile, all)
}

// compareFamilies times the methods in turn, so that noise touches all alike. Those
// whose iterations are not shown are stopped once they are far behind auto.
func compareFamilies(a krylov.Operator, g *fdgrid.Grid, shown []string) []outcome {
	b, outcomes, times := noise(a.Size()), make([]outcome, len(methods.All)), make([][]float64, len(methods.All))
	for round := range 2**rounds + 1 {
		for i, m := range methods.All {
			// Only a contender needs more than a rough time.
			if spent := float64(round) * outcomes[i].seconds; spent > 1.2 || spent > 0.2 && outcomes[i].seconds > 2*outcomes[0].seconds {
				continue
			}
			limit := float64(patience)
			if i == 0 {
				limit = 600
			} else if auto := outcomes[0].seconds; !slices.Contains(shown, m.Name) {
				limit = min(widest*auto, auto+0.3)
			}
			outcomes[i] = timeSolve(m, a, g, b, limit)
			times[i] = append(times[i], outcomes[i].seconds)
			outcomes[i].seconds = median(times[i])
		}
	}
	return outcomes
}

func timeSolve(m methods.Method, a krylov.Operator, g *fdgrid.Grid, b []float64, limit float64) outcome {
	runtime.GC()
	start := time.Now()
	ctx, cancel := context.WithTimeout(context.Background(), time.Duration(limit*float64(time.Second)))
	defer cancel()
	var c krylov.Preconditioner
	var result krylov.Result
	c, err := m.Build(ctx, a, g, choose.Options{Single: true})
	if err == nil {
		result, err = krylov.Solve(ctx, vec.New(len(b)), a, b, c, &krylov.Settings{AcceptInconsistent: true})
	}
	if errors.Is(err, precond.ErrUnsuited) {
		return outcome{m.Name, "–", math.Inf(1)}
	} else if err != nil {
		return outcome{m.Name, "too slow", math.Inf(1)}
	}
	o := outcome{m.Name, fmt.Sprint(result.Iterations), time.Since(start).Seconds()}
	if auto, ok := cmp.Or(result.Fallback, c).(*precond.Auto); ok {
		o.family = auto.Name()
	}
	return o
}
