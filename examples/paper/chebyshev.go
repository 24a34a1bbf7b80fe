package main

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

// chebyshevConditioning draws κ(B) against the number K of Chebyshev polynomials (§3.4).
func chebyshevConditioning(l *lab) error {
	terms := pick(l, []int{2, 3, 5, 7, 10, 14, 20, 28, 40}, []int{2, 3, 5, 10, 20})
	fine := pick(l, 601, 301) // degree K needs of the order of K² points on an axis
	var curves []figure.Series
	for _, c := range []struct {
		key, name string
		family    symbol.Family
		shape     []int
	}{
		{"chebyshev", "n = 2001", symbol.Chebyshev, []int{2001}},
		{"chebyshev_fine", "n = 100001", symbol.Chebyshev, []int{100001}},
		{"disk", "n = 201²", symbol.Disk, []int{201, 201}},
		{"disk_normalised", "normalised", symbol.DiskNormalised, []int{201, 201}},
		{"disk_fine", fmt.Sprintf("n = %d²", fine), symbol.Disk, []int{fine, fine}},
	} {
		kappa, lambda, err := sweepTerms(c.family, c.shape, terms)
		if err != nil {
			return err
		}
		kappa.Name = c.name
		curves = append(curves, kappa)
		var named figure.Series
		for _, k := range []int{5, 10, 20} {
			value := kappa.Y[slices.Index(terms, k)]
			named.Add(float64(k), value)
			l.record(fmt.Sprintf("kappa_%s_k%d", c.key, k), value)
		}
		l.record("kappa_"+c.key+"_exponent", exponent(named, 3))
		l.record("lambda_"+c.key, lambda)
	}
	k := curves[0].X
	return l.draw("chebyshev", 2,
		figure.Lines{
			Labels: figure.Labels{Title: "(a) Chebyshev in 1-D", X: "polynomials K", Y: "κ(B)"},
			Series: []figure.Series{curves[0], curves[1], guide("1.3 K", k, func(k float64) float64 { return 1.3 * k })},
		},
		figure.Lines{
			Labels: figure.Labels{Title: "(b) Chebyshev on a disk", X: "polynomials K", Y: "κ(B)"},
			LogX:   true, LogY: true,
			Series: []figure.Series{curves[2], curves[3], curves[4], guide("K³", k, func(k float64) float64 { return k * k * k })},
		})
}

// sweepTerms returns κ(B) for each K, and the largest λ(B). Neither depends on the
// functions of x, and the angular harmonics hardly interact, so it takes one of each.
func sweepTerms(family symbol.Family, shape, terms []int) (kappa figure.Series, lambda float64, err error) {
	g, err := fdgrid.New(shape...)
	if err != nil {
		return kappa, 0, err
	}
	for _, k := range terms {
		s := symbol.BasisSettings{Family: family, Modes: 1, Terms: k}
		if family != symbol.Chebyshev {
			s.Angles = 1
		}
		b, err := symbol.NewBasis(g, &s)
		if err != nil {
			return kappa, 0, err
		}
		c, err := probe.Condition(b)
		if err != nil {
			return kappa, 0, err
		}
		kappa.Add(float64(k), c.Kappa)
		lambda = max(lambda, c.Lambda)
	}
	return kappa, lambda, nil
}
