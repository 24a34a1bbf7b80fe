package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/matprobe/matprobe/internal/app/cases"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// printCosts times the candidates on each case, and refits the constants of the forecasts.
func printCosts() error {
	var trials []cases.Trial
	record := []byte("# From \"go run ./bench -record FILE costs\". Times are in seconds.\n# case, family, block, set-up, an iteration, iterations, cut off\n")
	for _, c := range cases.Calibration() {
		if !wanted(c.Name) {
			continue
		}
		trial, err := try(c)
		if err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
		trials = append(trials, trial)
		for _, t := range trial.Timings {
			record = fmt.Appendf(record, "%q %s %d %.3g %.3g %g %t\n", c.Name, t.Family.Name, t.Block, t.Setup, t.Round, t.Iterations, t.CutOff)
		}
	}
	if trials == nil {
		return nil
	}
	if *recordFile != "" {
		if err := os.WriteFile(*recordFile, record, 0o666); err != nil {
			return err
		}
	}
	return printRefit(trials)
}

// candidates returns the forecast of each family that suits a case, and more for other blocks if it has one.
func candidates(m *inspect.Medium, o choose.Options) (list []cases.Timing) {
	for _, fam := range choose.Families {
		for _, o.Block = range []int{0, 1, 16, 64, 256, 1024} {
			f, suits := choose.Calibrated.Forecast(fam, m, o)
			if t := (cases.Timing{Family: fam, Forecast: f}); suits && f.Block <= m.Faces.Size/2 && !slices.Contains(list, t) {
				list = append(list, t)
			}
		}
	}
	return list
}

// try times the candidates in turn, and keeps the least times, as noise only adds to them.
func try(c cases.Case) (cases.Trial, error) {
	s, m, err := c.Inspect()
	if err != nil {
		return cases.Trial{}, err
	}
	// The likely winner goes first, as the others are cut off when far behind the best.
	list := candidates(m, c.Options)
	slices.SortStableFunc(list, func(p, q cases.Timing) int { return cmp.Compare(p.Time(), q.Time()) })
	limit, b, o := 2.0, noise(s.N), c.Options
	for round := range *rounds {
		for i, old := range list {
			if round > 0 && float64(round)*old.Time() > 0.3 { // seconds
				continue
			}
			o.Block = old.Block
			t, err := measure(old.Family, s, o, b, limit)
			if err != nil {
				return cases.Trial{}, fmt.Errorf("%s: %w", old.Family.Name, err)
			}
			if round > 0 {
				t.Setup, t.Round = min(t.Setup, old.Setup), min(t.Round, old.Round)
				t.Iterations, t.CutOff = max(t.Iterations, old.Iterations), t.CutOff && old.CutOff
			}
			list[i], limit = t, min(limit, 0.05+8*t.Seconds())
		}
	}
	return cases.Trial{Case: c, Medium: m, Timings: list}, nil
}

// measure cuts a solve off after some seconds. It leaves out what all families share:
// reading the medium, and the solver's start and end.
func measure(f *choose.Family, s *inspect.Subject, o choose.Options, b []float64, limit float64) (cases.Timing, error) {
	runtime.GC()
	start := time.Now()
	plan, err := f.Plan(s, o)
	if err != nil {
		return cases.Timing{}, err
	}
	inverse, err := plan.Fill(s)
	if err != nil {
		return cases.Timing{}, err
	}
	setup, x := time.Since(start).Seconds(), vec.New(s.N)
	var steps []float64
	last := time.Now()
	tick := func(krylov.Progress) error {
		steps, last = append(steps, time.Since(last).Seconds()), time.Now()
		if len(steps) > 20 && time.Since(start).Seconds() > limit {
			return errors.New("cut off")
		}
		return nil
	}
	_, err = krylov.Solve(context.Background(), x, s.Operator, b, family.New(f.Name, inverse, s), &krylov.Settings{AcceptInconsistent: true, Callback: tick})
	if steps == nil {
		return cases.Timing{}, fmt.Errorf("no iteration: %w", err)
	}
	round := median(steps[min(1, len(steps)-1):]) // the first includes the start
	return cases.Timing{Family: f, CutOff: err != nil, Forecast: choose.Forecast{Setup: setup, Round: round, Iterations: float64(len(steps)), Block: o.Block}}, nil
}
