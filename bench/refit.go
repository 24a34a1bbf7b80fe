package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/internal/app/cases"
	"github.com/matprobe/matprobe/internal/choose"
)

// scaled returns the table in use with constant i times exp(x[i]).
func scaled(x []float64) *choose.Costs {
	c := choose.Calibrated
	_, values := cases.Constants(&c)
	for i, v := range values {
		*v *= math.Exp(x[i])
	}
	return &c
}

// refit minimises ‖misses(x)‖² + ‖pull·x‖² over the n logarithms x, by short Gauss–Newton steps.
func refit(trials []cases.Trial, n int) (*choose.Costs, error) {
	const pull, steps, damping = 0.5, 60, 0.25
	residuals := func(r, x []float64) {
		floats.ScaleTo(r[:n], pull, x)
		for i, m := range cases.Misses(scaled(x), trials) {
			r[n+i] = m.Log
		}
	}
	x, r := make([]float64, n), make([]float64, n+len(cases.Misses(&choose.Calibrated, trials)))
	jacobian, step := mat.NewDense(len(r), n, nil), mat.NewVecDense(n, nil)
	for range steps {
		residuals(r, x)
		fd.Jacobian(jacobian, residuals, x, &fd.JacobianSettings{OriginValue: r, Step: 0.01})
		if err := step.SolveVec(jacobian, mat.NewVecDense(len(r), r)); err != nil {
			return nil, err
		}
		floats.AddScaled(x, -damping/max(1, mat.Norm(step, math.Inf(1))), step.RawVector().Data)
	}
	return scaled(x), nil
}

// printRefit shows the refitted table as Go source, and how well it and the present one do.
func printRefit(trials []cases.Trial) error {
	names, present := cases.Constants(&choose.Calibrated)
	fitted, err := refit(trials, len(names))
	if err != nil {
		return err
	}
	_, values := cases.Constants(fitted)
	fmt.Println("\n```go\nvar Calibrated = Costs{")
	for i, name := range names {
		fmt.Printf("\t%-13s %-9s // was %g\n", name+":", fmt.Sprintf("%.3g,", *values[i]), *present[i])
	}
	fmt.Println("}\n```")
	printPicks("present", &choose.Calibrated, trials)
	printPicks("refitted", fitted, trials)

	misses := cases.Misses(fitted, trials)
	slices.SortFunc(misses, func(p, q cases.Miss) int { return cmp.Compare(math.Abs(q.Log), math.Abs(p.Log)) })
	heading("worst forecasts after the refit", "family", "quantity", "forecast over measured")
	for _, m := range misses[:min(15, len(misses))] {
		row(m.Case, withBlock(m.Family, m.Block), m.Quantity, fmt.Sprintf("%.2g", math.Exp(m.Log)))
	}
	return nil
}

func printPicks(table string, c *choose.Costs, trials []cases.Trial) {
	const noticeable = 1.25
	var slowdowns []float64
	slow := 0
	heading("slow picks of the "+table+" table", "pick", "its time over the best")
	for _, t := range trials {
		pick, slowdown := t.Pick(c)
		if slowdowns = append(slowdowns, slowdown); slowdown > noticeable {
			slow++
			row(t.Name, withBlock(pick.Family.Name, pick.Block), fmt.Sprintf("%.2f", slowdown))
		}
	}
	fmt.Printf("\n%d of %d picks take over %g times as long as the best. The geometric mean is %.2f, and the worst %.2f.\n",
		slow, len(trials), noticeable, stat.GeometricMean(slowdowns, nil), slices.Max(slowdowns))
}

func withBlock(family string, block int) string {
	if block == 0 {
		return family
	}
	return fmt.Sprintf("%s, block %d", family, block)
}
