package main

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

// A matrix can multiply by itself and by its transpose.
type matrix interface {
	krylov.Operator
	krylov.Transposer
}

// forwardProbing fits the elliptic operator on 55² cells with T = 10, γ = 2 and
// J = 5, in two bases and for three discretisations (§4.3).
func forwardProbing(l *lab) error {
	g, alpha, err := paperMedium(55, 10, 2)
	if err != nil {
		return err
	}
	bySymbol, err1 := operators.NewSpectral(g, alpha, &operators.SpectralSettings{Form: operators.BySymbol})
	conservative, err2 := operators.NewSpectral(g, alpha, nil)
	differences, err3 := operators.NewElliptic(g, alpha, nil)
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	panel := figure.Lines{
		Labels: figure.Labels{Title: "Forward probing, n = 55², J = 5", X: "K", Y: "error on a fresh noise vector"},
		LogY:   true,
	}
	for _, b := range []struct {
		key, name string
		basis     symbol.BasisSettings
	}{
		{"chebyshev", "Chebyshev", symbol.BasisSettings{Family: symbol.Disk, Modes: 5, Terms: 3, Angles: 3}},
		{"fourier", "Fourier", symbol.BasisSettings{Modes: 5, Terms: 5}},
	} {
		for i, a := range []matrix{bySymbol, conservative, differences} {
			key := "forward_" + b.key + []string{"", "_conservative", "_differences"}[i]
			if err := recordForward(l, key, g, a, b.basis); err != nil {
				return err
			}
		}
		s := figure.Series{Name: b.name}
		for b.basis.Terms = 1; b.basis.Terms <= pick(l, 7, 5); b.basis.Terms++ {
			c, err := fitForward(g, bySymbol, b.basis)
			if err != nil {
				return err
			}
			s.Add(float64(b.basis.Terms), c.Report().Misfit)
		}
		panel.Series = append(panel.Series, s)
	}
	return l.draw("forward", 1, panel)
}

// fitForward probes forward with one random vector, as the paper does.
func fitForward(g *fdgrid.Grid, a krylov.Operator, s symbol.BasisSettings) (*probe.Fit[float64], error) {
	b, err := symbol.NewBasis(g, &s)
	if err != nil {
		return nil, err
	}
	return probe.Forward(a, b, &probe.Settings{Probes: 1})
}

// recordForward records the error of a fit on a fresh noise vector, and in the 2-norm.
func recordForward(l *lab, key string, g *fdgrid.Grid, a matrix, s symbol.BasisSettings) error {
	c, err := fitForward(g, a, s)
	if err != nil {
		return err
	}
	l.record(key+"_error", c.Report().Misfit)
	ofError, err1 := norm(a.Size(), difference(c.Apply, a.Apply), difference(c.ApplyTranspose, a.ApplyTranspose))
	ofA, err2 := norm(a.Size(), a.Apply, a.ApplyTranspose)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	l.record(key+"_norm_error", ofError/ofA)
	return nil
}

type product = func(dst, x []float64) error

func difference(first, second product) product {
	return func(dst, x []float64) error {
		subtrahend := make([]float64, len(dst))
		err := errors.Join(first(dst, x), second(subtrahend, x))
		floats.Sub(dst, subtrahend)
		return err
	}
}

// norm estimates the 2-norm of a matrix from below, by the power method.
func norm(n int, apply, transpose product) (float64, error) {
	x, y := make([]float64, n), make([]float64, n)
	vec.Default.Gaussian(x, 1, 0)
	for range 40 {
		floats.Scale(1/floats.Norm(x, 2), x)
		if err := errors.Join(apply(y, x), transpose(x, y)); err != nil {
			return 0, err
		}
	}
	return math.Sqrt(floats.Norm(x, 2)), nil
}
