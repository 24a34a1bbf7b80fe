package main

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/probe"
)

const (
	highContrast = 1e4
	// manyProbes gives the largest basis, J = 9, about 25 equations per unknown.
	manyProbes = 16
	// condTolerance is the accuracy of each singular value, well within what a log axis shows.
	condTolerance = 0.05
)

// A trial is one medium, T and γ, and one way to probe it, J = K and q.
type trial struct {
	contrast, roughness float64
	modes, probes       int
}

// A condStudy measures cond(CA)/cond(A). It keeps the samples, as the panels share some.
type condStudy struct {
	*lab
	size, seeds int
	ratios      map[trial][]float64
	unsettled   int
}

// preconditioning draws cond(CA)/cond(A) against the contrast, against J for each
// roughness, and against the number of probes (§4.3).
func preconditioning(l *lab) error {
	s := &condStudy{lab: l, size: pick(l, 101, 31), seeds: pick(l, 3, 2), ratios: map[trial][]float64{}}
	labels := func(title, x string) figure.Labels {
		return figure.Labels{Title: fmt.Sprintf("%s, n = %d²", title, s.size), X: x, Y: "cond(CA) / cond(A)"}
	}
	byContrast := figure.Lines{Labels: labels(fmt.Sprint("(a) γ = 2, q = ", manyProbes), "contrast T"), LogX: true, LogY: true}
	for _, j := range pick(l, []int{3, 5, 7}, []int{3, 5}) {
		vary := func(t float64) trial { return trial{t, 2, j, manyProbes} }
		if err := s.sweep(&byContrast, fmt.Sprint("J = ", j), []float64{10, 100, 1000, highContrast}, vary); err != nil {
			return err
		}
	}
	byRoughness := figure.Lines{Labels: labels(fmt.Sprint("(b) T = 10000, q = ", manyProbes), "J"), LogY: true}
	for _, gamma := range []float64{1, 2, 3} {
		vary := func(j float64) trial { return trial{highContrast, gamma, int(j), manyProbes} }
		if err := s.sweep(&byRoughness, fmt.Sprint("γ = ", gamma), pick(l, []float64{1, 3, 5, 7, 9}, []float64{1, 3, 5, 7}), vary); err != nil {
			return err
		}
		below, at := s.ratios[vary(2*gamma-1)], s.ratios[vary(2*gamma+1)]
		l.record(fmt.Sprint("cond_gain_gamma", gamma), stat.Mean(below, nil)/stat.Mean(at, nil))
	}
	byProbes := figure.Lines{Labels: labels("(c) T = 10000, γ = 1", "probes q"), LogX: true, LogY: true}
	for _, j := range []int{3, 5} {
		vary := func(q float64) trial { return trial{highContrast, 1, j, int(q)} }
		if err := s.sweep(&byProbes, fmt.Sprint("J = ", j), []float64{1, 2, 4, manyProbes}, vary); err != nil {
			return err
		}
	}
	l.record("cond_unsettled", float64(s.unsettled))
	return l.draw("preconditioning", 3, byContrast, byRoughness, byProbes)
}

// sweep adds a curve to a panel: the mean over the seeds, with their standard deviation.
func (s *condStudy) sweep(panel *figure.Lines, name string, xs []float64, vary func(x float64) trial) error {
	series := figure.Series{Name: name}
	for _, x := range xs {
		t := vary(x)
		if s.ratios[t] == nil {
			if err := s.measure(t); err != nil {
				return err
			}
		}
		mean, sigma := stat.MeanStdDev(s.ratios[t], nil)
		series.Add(x, mean)
		series.Error = append(series.Error, sigma)
	}
	panel.Series = append(panel.Series, series)
	return nil
}

// measure uses finite differences, whose cond(CA) is many times cheaper to find
// than that of a spectral operator.
func (s *condStudy) measure(t trial) error {
	g, alpha, err := paperMedium(s.size, t.contrast, t.roughness)
	if err != nil {
		return err
	}
	a, err := operators.NewElliptic(g, alpha, nil)
	if err != nil {
		return err
	}
	condA, err := s.cond(a, nil)
	if err != nil {
		return err
	}
	for seed := range s.seeds {
		c, err := fitInverse(g, a, t.modes, &probe.Settings{Probes: t.probes, Seed: uint64(seed)})
		if err != nil {
			return err
		}
		condCA, err := s.cond(a, c)
		if err != nil {
			return err
		}
		s.ratios[t] = append(s.ratios[t], condCA/condA)
	}
	s.logf("T = %v, γ = %v, J = %d, q = %d: cond(A) = %.3g, ratios %.3g", t.contrast, t.roughness, t.modes, t.probes, condA, s.ratios[t])
	return nil
}

func (s *condStudy) cond(a krylov.Operator, c krylov.Preconditioner) (float64, error) {
	estimate, err := krylov.Cond(context.Background(), a, c, &krylov.CondSettings{Tolerance: condTolerance})
	if err == nil && !estimate.Settled {
		s.unsettled++
		s.logf("a condition number has not settled: %.3g is a lower bound", estimate.Value)
	}
	return estimate.Value, err
}
