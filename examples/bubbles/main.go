// Bubbles steps the pressure equation of air bubbles that rise through water, −∇·(∇p/ρ) = b
// with walls all round, at a density ratio of 1000. The operator, the preconditioner and the
// solver are made once and updated at each step. A preconditioner that is only kept stands beside it.
//
//	go run ./examples/bubbles -out bubbles.png
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"time"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

const (
	steps      = 12
	water, air = 1000, 1
)

func main() {
	size := flag.Int("size", 256, "cells on each side of the unit square")
	out := flag.String("out", "", "write a picture to this PNG `file`")
	flag.Parse()
	if _, err := run(os.Stdout, *size, *out); err != nil {
		log.Fatal(err)
	}
}

// A tank holds 1/ρ at one step. Axis 0 runs down.
type tank struct {
	size  int
	alpha []float64
}

// move puts each bubble a cell higher for each step.
func (t *tank) move(step int) {
	for i := range t.alpha {
		t.alpha[i] = 1.0 / water
	}
	rng, n := rand.New(rand.NewPCG(2, 5)), float64(t.size)
	for range 14 {
		y, x, radius := n*(0.2+0.7*rng.Float64())-float64(step), n*rng.Float64(), n*(0.03+0.05*rng.Float64())
		for i := max(0, int(y-radius)); i < min(t.size, int(y+radius)+1); i++ {
			for j := max(0, int(x-radius)); j < min(t.size, int(x+radius)+1); j++ {
				if math.Hypot(float64(i)-y, float64(j)-x) < radius {
					t.alpha[i*t.size+j] = 1.0 / air
				}
			}
		}
	}
}

// weight returns the b of fluid at rest under unit gravity, which presses on the floor and pulls at the lid.
func weight(a *operators.Elliptic) ([]float64, error) {
	b := make([]float64, a.Size())
	return b, errors.Join(a.AddWall(b, fdgrid.Wall{Axis: 0}, -1), a.AddWall(b, fdgrid.Wall{Axis: 0, Upper: true}, 1))
}

// A trial is the time loop with or without updates of the preconditioner.
type trial struct {
	name            string
	pressure        []float64
	iterations      []float64
	updates, solves time.Duration
}

func (t *tank) march(g *fdgrid.Grid, update bool) (*trial, error) {
	t.move(0)
	a, err := operators.NewElliptic(g, t.alpha, nil)
	if err != nil {
		return nil, err
	}
	b, err := weight(a)
	if err != nil {
		return nil, err
	}
	c, err := precond.NewAggregation(a, g, &precond.AggregationSettings{Single: true})
	if err != nil {
		return nil, err
	}
	solver, err := krylov.NewSolver(a, c, nil)
	if err != nil {
		return nil, err
	}
	r := &trial{name: map[bool]string{true: "updated", false: "kept"}[update], pressure: make([]float64, len(b))}
	for step := range steps {
		t.move(step)
		start := time.Now()
		if err = a.Update(t.alpha, nil); err == nil && update {
			err = c.Update(a)
		}
		if r.updates += time.Since(start); err != nil {
			return nil, err
		}
		start = time.Now()
		result, err := solver.SolveFrom(context.Background(), r.pressure, b, r.pressure)
		if err != nil && (update || !errors.Is(err, krylov.ErrNotConverged)) {
			return nil, fmt.Errorf("step %d: %w", step, err)
		}
		r.iterations, r.solves = append(r.iterations, float64(result.Iterations)), r.solves+time.Since(start)
		if err != nil || result.Iterations > 300 { // the kept one is no use by now
			break
		}
	}
	return r, nil
}

func run(w io.Writer, size int, out string) (trials []*trial, err error) {
	g, err := fdgrid.New(size, size)
	if err == nil {
		g, err = g.WithBoundaries(fdgrid.Neumann)
	}
	if err != nil {
		return nil, err
	}
	t := &tank{size, make([]float64, g.Size())}
	for _, update := range []bool{false, true} {
		r, err := t.march(g, update)
		if err != nil {
			return nil, err
		}
		trials = append(trials, r)
		fmt.Fprintf(w, "%-8s iterations %v; %v in updates, %v in solves\n", r.name, r.iterations, r.updates.Round(time.Millisecond), r.solves.Round(time.Millisecond))
	}
	if out == "" {
		return trials, nil
	}
	return trials, t.draw(out, trials)
}

func (t *tank) draw(path string, trials []*trial) error {
	field := func(title string, values []float64) figure.Panel {
		return figure.HeatMap{Labels: figure.Labels{Title: title}, Field: figure.Field{Rows: t.size, Cols: t.size, Values: values}}
	}
	lines := figure.Lines{Labels: figure.Labels{Title: "The preconditioner", X: "step", Y: "iterations"}, LogY: true}
	for _, r := range trials {
		series := figure.Series{Name: r.name}
		for step, count := range r.iterations {
			series.Add(float64(step), count)
		}
		lines.Series = append(lines.Series, series)
	}
	return fieldio.WriteFile(path, func(file io.Writer) error {
		return figure.Write(file, 3, field("1/ρ at the last step", t.alpha), field("Pressure", trials[1].pressure), lines)
	})
}
