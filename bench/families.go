package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/app/model"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// families has auto first, as the others are given up when far behind it.
var families = methods.All

type problem struct {
	name string
	make func() (krylov.Operator, *fdgrid.Grid, error)
}

func elliptic(name string, m medium, walls ...fdgrid.Boundary) problem {
	return problem{name, func() (krylov.Operator, *fdgrid.Grid, error) {
		f, err := m()
		if err != nil {
			return nil, nil, err
		}
		g, err := fdgrid.New(f.Shape...)
		if walls != nil && err == nil {
			g, err = g.WithBoundaries(walls...)
		}
		if err != nil {
			return nil, nil, err
		}
		a, err := operators.NewElliptic(g, f.Values, nil)
		return a, g, err
	}}
}

func onSquare[A krylov.Operator](name string, n int, build func(g *fdgrid.Grid) (A, error)) problem {
	return problem{fmt.Sprintf("%s, %d²", name, n), func() (krylov.Operator, *fdgrid.Grid, error) {
		g, err := fdgrid.New(n, n)
		if err != nil {
			return nil, nil, err
		}
		a, err := build(g)
		return a, g, err
	}}
}

func spectral(g *fdgrid.Grid) (*operators.Spectral, error) {
	alpha, err := operators.PaperMedium(g, 10, 2)
	if err != nil {
		return nil, err
	}
	return operators.NewSpectral(g, alpha, nil)
}

func rotating(g *fdgrid.Grid) (*operators.Tensor, error) {
	k, err := operators.RotatingMedium(g, 10)
	if err != nil {
		return nil, err
	}
	return operators.NewTensor(g, k, nil)
}

func problems() (list []problem) {
	for _, n := range []int{256, 1024} {
		for _, contrast := range []float64{10, 100, 1e4} {
			list = append(list, elliptic(fmt.Sprintf("paper T=%g, %d²", contrast, n), paper(contrast, n, n)))
		}
		list = append(list,
			elliptic(fmt.Sprintf("lognormal, %d²", n), lognormal(n, n)),
			onSquare("spectral T=10", n, spectral),
			onSquare("rotating tensor", n, rotating),
			onSquare("heat step", n, model.Heat),
			onSquare("variable order", n, model.VariableOrder),
			onSquare("deblurring", n, model.Deblurring))
	}
	return append(list,
		elliptic("paper T=10, 64³", paper(10, 64, 64, 64)),
		elliptic("paper T=10, 128³", paper(10, 128, 128, 128)),
		elliptic("paper T=10, 1024², Dirichlet", paper(10, 1024, 1024), fdgrid.Dirichlet),
		elliptic("paper T=10, 1024², Neumann", paper(10, 1024, 1024), fdgrid.Neumann),
		elliptic("Marmousi", stored("marmousi.npy")),
		elliptic("Berea slice, 1 and 0.01", segmented("berea_slice.png", 0.01)),
		elliptic("Berea slice, 1 and 1e-6", segmented("berea_slice.png", 1e-6)),
		elliptic("Berea slice, 1 and 0", segmented("berea_slice.png", 0)),
		elliptic("Berea 100³, 1 and 0.01", segmented("berea_100.npy", 0.01)),
		elliptic("Berea 100³, 1 and 1e-6", segmented("berea_100.npy", 1e-6)),
		elliptic("Berea 100³, 1 and 0", segmented("berea_100.npy", 0)),
		elliptic("SPE10 layer", stored("spe10_layer.npy")),
		elliptic("SPE10 model 1", stored("spe10_model1.npy")))
}

// printFamilies shows the iterations and the time, set-up included, of each family on each problem.
func printFamilies() error {
	columns := []string{"problem"}
	for _, f := range families {
		columns = append(columns, f.Name)
	}
	heading(append(columns, "auto over best")...)
	for _, p := range problems() {
		if !wanted(p.name) {
			continue
		}
		a, g, err := p.make()
		if errors.Is(err, errNoData) {
			continue
		} else if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		row(append([]string{p.name}, compareFamilies(a, g)...)...)
	}
	return nil
}

// compareFamilies times the families in turn, so that noise touches all alike.
func compareFamilies(a krylov.Operator, g *fdgrid.Grid) []string {
	b, cells, times := noise(a.Size()), make([]string, len(families)), make([][]float64, len(families))
	limit := time.Hour
	for round := range 2**rounds + 1 {
		for i, f := range families {
			// Only a contender needs more than a rough time.
			if round > 0 && (times[i] == nil || median(times[i]) > 2*median(times[0]) || float64(round)*median(times[i]) > 3) {
				continue
			}
			label, seconds, ok := timeSolve(f, a, g, b, limit)
			if cells[i] = label; ok {
				times[i] = append(times[i], seconds)
			}
			if i == 0 {
				limit = time.Duration(max(0.4, min(8*seconds, 1.3*seconds+1)) * float64(time.Second))
			}
		}
	}
	best := math.Inf(1)
	for i := range families {
		if times[i] != nil {
			if cells[i] += ", " + milliseconds(median(times[i])); i > 0 {
				best = min(best, median(times[i]))
			}
		}
	}
	if times[0] == nil {
		return append(cells, "–")
	}
	return append(cells, fmt.Sprintf("%.2f", median(times[0])/best))
}

func timeSolve(f methods.Method, a krylov.Operator, g *fdgrid.Grid, b []float64, limit time.Duration) (label string, seconds float64, ok bool) {
	runtime.GC()
	start := time.Now()
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	built, err := f.Build(ctx, a, g, choose.Options{Single: true})
	if err != nil {
		return "–", 0, false
	}
	var c krylov.Preconditioner = built
	result, err := krylov.Solve(ctx, vec.New(len(b)), a, b, c, &krylov.Settings{AcceptInconsistent: true})
	seconds = time.Since(start).Seconds()
	if err != nil {
		return fmt.Sprint(">", result.Iterations), 0, false
	}
	label = fmt.Sprint(result.Iterations)
	if result.Fallback != nil {
		c = result.Fallback
	}
	if auto, ok := c.(*precond.Auto); ok {
		label = auto.Name() + " " + label
	}
	return label, seconds, true
}
