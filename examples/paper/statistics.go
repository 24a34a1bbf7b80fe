package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

const meanDeviation = "mean of |M − N| / |N|"

// statistics studies ‖M−N‖/‖N‖ for the Fourier basis in 1-D, with p = J² (§4.1).
func statistics(l *lab) error {
	var panels []figure.Panel
	for _, study := range []func(*lab) (figure.Lines, error){logPowers, tail, fixedRatios, fixedBasis} {
		panel, err := study(l)
		if err != nil {
			return err
		}
		panels = append(panels, panel)
	}
	if err := l.draw("tails", 2, panels[:2]...); err != nil {
		return err
	}
	return l.draw("statistics", 2, panels[2:]...)
}

// deviations samples ‖M−N‖/‖N‖ on n cells.
func deviations(modes, n, samples int) ([]float64, error) {
	g, err := fdgrid.New(n)
	if err != nil {
		return nil, err
	}
	b, err := symbol.NewBasis(g, &symbol.BasisSettings{Modes: modes, Terms: modes})
	if err != nil {
		return nil, err
	}
	return probe.Deviations(b, samples, &probe.Settings{Seed: uint64(n)})
}

// addMean adds to s the mean of the samples, with its standard error.
func addMean(s *figure.Series, x float64, samples []float64) {
	mean, sigma := stat.MeanStdDev(samples, nil)
	s.Add(x, mean)
	s.Error = append(s.Error, stat.StdErr(sigma, float64(len(samples))))
}

// sweepModes returns the mean deviation against p, on the odd grid nearest to cells(p).
func sweepModes(l *lab, name string, cells func(p float64) float64) (figure.Series, error) {
	s := figure.Series{Name: name}
	for _, modes := range pick(l, []int{3, 5, 7, 9, 13, 17, 25}, []int{3, 5, 7, 9}) {
		p := float64(modes * modes)
		// Small bases are cheap, and their deviations vary the most.
		samples, err := deviations(modes, int(cells(p))|1, int(pick(l, 40000.0, 8000)/p))
		if err != nil {
			return s, err
		}
		addMean(&s, p, samples)
	}
	l.logf("%s: mean deviations %.3g", name, s.Y)
	return s, nil
}

func logPowers(l *lab) (figure.Lines, error) {
	panel := figure.Lines{Labels: figure.Labels{Title: "(a) n = p (log p)^c", X: "p", Y: meanDeviation}, LogX: true}
	for _, c := range []float64{0.5, 1, 1.1, 1.5, 2} {
		s, err := sweepModes(l, fmt.Sprint("c = ", c), func(p float64) float64 { return p * math.Pow(math.Log(p), c) })
		if err != nil {
			return panel, err
		}
		panel.Series = append(panel.Series, s)
	}
	return panel, nil
}

func fixedRatios(l *lab) (figure.Lines, error) {
	panel := figure.Lines{Labels: figure.Labels{Title: "(a) Fixed n/p", X: "p", Y: meanDeviation}, LogX: true}
	for _, ratio := range []float64{2, 4, 8} {
		s, err := sweepModes(l, fmt.Sprintf("n = %vp", ratio), func(p float64) float64 { return ratio * p })
		if err != nil {
			return panel, err
		}
		panel.Series = append(panel.Series, s)
	}
	return panel, nil
}

func fixedBasis(l *lab) (figure.Lines, error) {
	s := figure.Series{Name: "p = 25"}
	for _, n := range pick(l, []int{51, 201, 801, 3201, 12801}, []int{51, 201, 801, 3201}) {
		samples, err := deviations(5, n, pick(l, 1000, 100))
		if err != nil {
			return figure.Lines{}, err
		}
		addMean(&s, float64(n), samples)
		l.record(fmt.Sprint("deviation_p25_n", n), s.Y[len(s.Y)-1])
	}
	l.record("deviation_exponent", exponent(s, 3))
	last := len(s.X) - 1
	law := guide("slope −1/2", s.X, func(n float64) float64 { return s.Y[last] * math.Sqrt(s.X[last]/n) })
	return figure.Lines{
		Labels: figure.Labels{Title: "(b) Fixed p", X: "n", Y: meanDeviation},
		LogX:   true, LogY: true, Series: []figure.Series{s, law},
	}, nil
}

// tail estimates P(‖M−N‖/‖N‖ > t), as far as ten samples exceed t.
func tail(l *lab) (figure.Lines, error) {
	samples, err := deviations(5, 51, pick(l, 100000, 4000))
	if err != nil {
		return figure.Lines{}, err
	}
	slices.Sort(samples)
	s := figure.Series{Name: "sampled"}
	const points = 60
	for i := range points {
		t := samples[len(samples)-10] * float64(i) / (points - 1)
		below, _ := slices.BinarySearch(samples, t)
		s.Add(t, 1-float64(below)/float64(len(samples)))
	}
	// The excess of an exponential tail over any threshold has the mean 1/rate.
	top := samples[len(samples)*9/10:]
	rate := 1 / (stat.Mean(top, nil) - top[0])
	l.record("tail_rate", rate)
	law := guide(fmt.Sprintf("exp(−%.1f t)", rate), s.X[points/4:], func(t float64) float64 { return 0.1 * math.Exp(rate*(top[0]-t)) })
	return figure.Lines{
		Labels: figure.Labels{Title: fmt.Sprintf("(b) p = 25, n = 51, %d samples", len(samples)), X: "t", Y: "P(|M − N| / |N| > t)"},
		LogY:   true, Series: []figure.Series{s, law},
	}, nil
}
