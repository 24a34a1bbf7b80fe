package main

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/symbol"
)

// paperOperator returns −∇·α∇ by its symbol, in the medium of §4.3 on size² cells.
func paperOperator(size int, contrast, roughness float64) (*operators.Spectral, error) {
	g, alpha, err := paperMedium(size, contrast, roughness)
	if err != nil {
		return nil, err
	}
	return operators.NewSpectral(g, alpha, &operators.SpectralSettings{Form: operators.BySymbol})
}

func paperMedium(size int, contrast, roughness float64) (*fdgrid.Grid, []float64, error) {
	g, err := fdgrid.New(size, size)
	if err != nil {
		return nil, nil, err
	}
	alpha, err := operators.PaperMedium(g, contrast, roughness)
	return g, alpha, err
}

// order returns the paper's order correction ‖ξ‖^m.
func order(m float64) symbol.Correction { return symbol.Correction{Order: m, Bracket: symbol.Norm} }

// errorOn returns ‖Cz − Az‖/‖Az‖.
func errorOn(z []float64, c krylov.Preconditioner, a krylov.Operator) (float64, error) {
	cz, az := make([]float64, len(z)), make([]float64, len(z))
	if err := errors.Join(c.Apply(cz, z), a.Apply(az, z)); err != nil {
		return 0, err
	}
	return floats.Distance(cz, az, 2) / floats.Norm(az, 2), nil
}

// exponent returns the β of the power law y ∝ x^β that best fits the last points of s.
func exponent(s figure.Series, points int) float64 {
	var x, y []float64
	for i := max(0, len(s.X)-points); i < len(s.X); i++ {
		x, y = append(x, math.Log(s.X[i])), append(y, math.Log(s.Y[i]))
	}
	_, slope := stat.LinearRegression(x, y, nil, false)
	return slope
}
