package main

import (
	"errors"
	"fmt"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/cases"
	"github.com/matprobe/matprobe/internal/app/model"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// A group is one table of iterations: problems of a kind, and the methods that matter there.
type group struct {
	title    string
	columns  []string
	problems []cases.Problem
}

func groups() ([]group, error) {
	smooth := func(contrast float64, shape ...int) cases.Problem {
		return cases.New(fmt.Sprint("contrast ", contrast), cases.Elliptic(cases.Paper(contrast), 0), shape...)
	}
	function := func(name string, build func(*fdgrid.Grid) (*operators.Func, error)) cases.Problem {
		return cases.New(name, func(g *fdgrid.Grid) (krylov.Operator, error) { return build(g) }, 256, 256)
	}
	rough, err := realProblems()
	return []group{
		{"smooth medium", []string{"green", "green-jacobi", "flux", "two-level", "aggregation", "multigrid"}, []cases.Problem{
			smooth(10, 256, 256), smooth(10, 1024, 1024), smooth(10, 1024, 1024).Within(fdgrid.Dirichlet), smooth(10, 128, 128, 128),
			smooth(100, 1024, 1024), smooth(1e4, 1024, 1024),
			cases.New("lognormal", cases.Elliptic(cases.Lognormal(1, 0.05), 0), 1024, 1024),
			cases.New("rotating tensor", cases.Rotating(10), 512, 512),
		}},
		{"rough medium", []string{"green", "flux", "aggregation", "multigrid"}, rough},
		{"operator known by its products", []string{"none", "green", "flux", "one-term", "bands", "probe"}, []cases.Problem{
			cases.New("spectral derivatives", cases.Spectral(cases.Paper(10)), 256, 256),
			function("heat step", model.Heat), function("variable order", model.VariableOrder), function("deblurring", model.Deblurring),
		}},
	}, err
}

// realProblems returns none if there is no folder of data.
func realProblems() (list []cases.Problem, _ error) {
	for _, c := range []struct {
		name   string
		medium medium
	}{
		{"Marmousi", stored("marmousi.npy")},
		{"Berea at contrast 100", segmented("berea_slice.png", 0.01)},
		{"Berea at contrast 10⁶", segmented("berea_slice.png", 1e-6)},
		{"Berea with insulating pores", segmented("berea_slice.png", 0)},
		{"Berea at contrast 100", segmented("berea_100.npy", 0.01)},
		{"Berea at contrast 10⁶", segmented("berea_100.npy", 1e-6)},
		{"Berea with insulating pores", segmented("berea_100.npy", 0)},
		{"SPE10 layer", stored("spe10_layer.npy")},
		{"SPE10 model 1", stored("spe10_model1.npy")},
	} {
		f, err := c.medium()
		if errors.Is(err, errNoData) {
			break
		} else if err != nil {
			return nil, err
		}
		alpha := func(*fdgrid.Grid) ([]float64, error) { return f.Values, nil }
		list = append(list, cases.New(c.name, cases.Elliptic(alpha, 0), f.Shape...))
	}
	return list, nil
}
