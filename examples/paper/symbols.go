package main

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

// symbols draws the symbol of A⁺ in 1-D beside those of three backward fits (§4.2).
func symbols(l *lab) error {
	g, err := fdgrid.New(201)
	if err != nil {
		return err
	}
	alpha, err := operators.PaperMedium1D(g)
	if err != nil {
		return err
	}
	a, err := operators.NewSpectral(g, alpha, &operators.SpectralSettings{Form: operators.BySymbol})
	if err != nil {
		return err
	}
	inverse, err := pseudoinverse(a)
	if err != nil {
		return err
	}
	exact, err := symbolPanel("(a) Pseudoinverse of A", g, inverse)
	if err != nil {
		return err
	}
	exact.Scale = figure.Range{Max: slices.Max(exact.Values)}
	panels := []figure.Panel{exact}
	for i, s := range []struct{ modes, probes int }{{5, 1}, {13, 1}, {13, 4}} {
		c, err := fitInverse(g, a, s.modes, &probe.Settings{Probes: s.probes})
		if err != nil {
			return err
		}
		panel, err := symbolPanel(fmt.Sprintf("(%c) C with J = K = %d, q = %d", 'b'+i, s.modes, s.probes), g, c)
		if err != nil {
			return err
		}
		panel.Scale = exact.Scale
		panels = append(panels, panel)
		key := fmt.Sprintf("symbol_j%d_q%d", s.modes, s.probes)
		l.record(key+"_error", floats.Distance(panel.Values, exact.Values, 2)/floats.Norm(exact.Values, 2))
		l.record(key+"_cond_l", c.Report().Cond)
	}
	return l.draw("symbols", 2, panels...)
}

// fitInverse probes backward in the Fourier basis with J = K, corrected by ‖ξ‖⁻².
func fitInverse(g *fdgrid.Grid, a krylov.Operator, modes int, s *probe.Settings) (*probe.Fit[float64], error) {
	b, err := symbol.NewBasis(g, &symbol.BasisSettings{Modes: modes, Terms: modes, Correction: order(-2)})
	if err != nil {
		return nil, err
	}
	return probe.Backward(a, b, s)
}

// pseudoinverse returns A⁺ = (A + P)⁻¹ − P, where P projects on the constants,
// which are the null space of both A and Aᵀ.
func pseudoinverse(a krylov.Operator) (krylov.Operator, error) {
	n := a.Size()
	m, projector := mat.NewDense(n, n, nil), mat.NewDense(n, n, slices.Repeat([]float64{1 / float64(n)}, n*n))
	for j := range n {
		column := make([]float64, n)
		column[j] = 1
		if err := a.Apply(column, column); err != nil {
			return nil, err
		}
		m.SetCol(j, column)
	}
	m.Add(m, projector)
	if err := m.Inverse(m); err != nil {
		return nil, err
	}
	m.Sub(m, projector)
	return operators.FromMatrix(m)
}

// symbolPanel shows |a(x, ξ)|·|ξ|³, as the paper does for contrast.
func symbolPanel(title string, g *fdgrid.Grid, a probe.Operator[float64]) (figure.HeatMap, error) {
	d, err := symbol.FromOperator(g, a)
	if err != nil {
		return figure.HeatMap{}, err
	}
	n := g.Size()
	field := figure.Field{Rows: n, Cols: n}
	for xi := -n / 2; xi <= n/2; xi++ {
		for cell := range n {
			value, err := d.At([]int{cell}, []int{xi})
			if err != nil {
				return figure.HeatMap{}, err
			}
			field.Values = append(field.Values, cmplx.Abs(value)*math.Pow(math.Abs(float64(xi)), 3))
		}
	}
	return figure.HeatMap{
		Labels: figure.Labels{Title: title + ": |symbol| · |ξ|³", X: "x", Y: "ξ"},
		Field:  field, X: figure.Range{Max: 1}, Y: figure.Range{Min: -float64(n) / 2, Max: float64(n) / 2},
	}, nil
}
