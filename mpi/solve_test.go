package mpi_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// A solution is what a family and a method make of an operator.
type solution struct {
	krylov.Result
	x, cx, ctx []float64 // the products of C and of its transpose with b
	name       string
	err        error
}

func (r rank) solve(a krylov.Operator, g *fdgrid.Grid, family string, single bool, method krylov.Method) (s solution) {
	m, err := methods.Find(family)
	r.NoError(err)
	c, err := m.Build(context.Background(), a, g, choose.Options{Single: single})
	if s.err = err; err != nil {
		return s
	}
	b := make([]float64, g.Size())
	r.NoError(a.Apply(b, noise(g, 2)))
	s.x, s.cx, s.ctx = make([]float64, len(b)), make([]float64, len(b)), make([]float64, len(b))
	s.Result, s.err = krylov.Solve(context.Background(), s.x, a, b, c, &krylov.Settings{Method: method, Tolerance: 1e-10, MaxIterations: 3000})
	if fallback, ok := s.Fallback.(methods.Preconditioner); ok {
		c = fallback
	}
	if c != nil {
		s.name = c.Name()
		r.NoError(c.Apply(s.cx, b))
		if err := c.(krylov.Transposer).ApplyTranspose(s.ctx, b); errors.Is(err, errors.ErrUnsupported) {
			s.ctx = nil
		}
		if r.agree(c.String()); c.(krylov.Describer).Traits() == (krylov.Traits{Symmetric: true, Positive: true}) {
			r.symmetric(g, c)
		}
	}
	r.agree(fmt.Sprint(s.Iterations, s.Products, s.History, s.err))
	return s
}

// symmetric requires u·Cv = v·Cu.
func (r rank) symmetric(g *fdgrid.Grid, c krylov.Preconditioner) {
	u, v, cu, cv := noise(g, 3), noise(g, 4), noise(g, 0), noise(g, 0)
	r.NoError(cmp.Or(c.Apply(cu, u), c.Apply(cv, v)))
	sums := []float64{floats.Dot(u, cv) - floats.Dot(v, cu), floats.Dot(u, cu), floats.Dot(v, cv)}
	r.Sum(sums)
	r.LessOrEqual(math.Abs(sums[0]), 1e-9*math.Sqrt(sums[1]*sums[2]))
}

// matches requires a solution to be that of one process.
func (r rank) matches(g *fdgrid.Grid, want, got solution, single bool, what string) {
	if want.err != nil {
		r.Error(got.err, what)
		return
	}
	r.NoError(got.err, what)
	if r.same(g, want.x, got.x, 1e-5, what); want.name == "multigrid" { // which auto cannot have on several ranks
		return
	}
	r.Equal(want.name, got.name, what)
	r.Equal(want.Method, got.Method, what)
	// Rounding alone moves a long solve by a few steps.
	slack, tolerance := 1+want.Iterations/40, 1e-7
	if want.Method == krylov.BiCGSTAB { // whose residual is erratic
		slack += want.Iterations / 10
	}
	if single {
		tolerance = 1e-3
	}
	if want.name == "aggregation" {
		slack = 3
	} else if r.same(g, want.cx, got.cx, tolerance, what); got.ctx != nil {
		r.same(g, want.ctx, got.ctx, tolerance, what)
	}
	r.InDelta(want.Iterations, got.Iterations, float64(slack), what)
}

var families = []string{"jacobi", "green", "green-jacobi", "layers", "flux", "two-level", "aggregation", "probe", "auto"}

// compare solves with each family on some ranks and in one process.
func compare(t *testing.T, b box, counts []int, families []string, build func(r rank, g *fdgrid.Grid) krylov.Operator) {
	one, want := alone(t), map[string]solution{}
	each := func(r rank, visit func(g *fdgrid.Grid, s solution, single bool, what string)) {
		g := r.grid(b)
		a := build(r, g)
		for _, family := range families {
			for _, single := range []bool{false, true} {
				visit(g, r.solve(a, g, family, single, krylov.Auto), single, fmt.Sprint(family, ", single ", single))
			}
		}
	}
	each(one, func(_ *fdgrid.Grid, s solution, _ bool, what string) { want[what] = s })
	onRanks(t, counts, func(r rank) {
		each(r, func(g *fdgrid.Grid, s solution, single bool, what string) { r.matches(g, want[what], s, single, what) })
	})
}

func elliptic(alpha func(x []float64) float64, shift float64) func(r rank, g *fdgrid.Grid) krylov.Operator {
	return func(r rank, g *fdgrid.Grid) krylov.Operator {
		a, err := operators.NewEllipticFunc(g, alpha, &operators.EllipticSettings{Shift: shift})
		r.NoError(err)
		return a
	}
}

func TestFamiliesMatchOneProcess(t *testing.T) {
	eachBox(t, boxes, func(t *testing.T, b box) {
		compare(t, b, []int{2, 5}, families, elliptic(smooth, 0))
		compare(t, b, []int{3}, families, elliptic(smooth, 30))
	})
}

func TestIslandsMaySpanRanks(t *testing.T) {
	eachBox(t, []box{{[]int{24, 20, 22}, "periodic", false}, {[]int{70, 61}, "dirichlet/neumann,neumann", false}, {[]int{45, 50}, "neumann", true}}, func(t *testing.T, b box) {
		compare(t, b, twoToFive, []string{"aggregation"}, elliptic(grains(0), 0))
		compare(t, b, []int{3}, []string{"auto"}, elliptic(grains(0), 0))
	})
}

func TestAutoTakesAMediumThatConductsNowhere(t *testing.T) {
	compare(t, plain, []int{3}, []string{"auto"}, elliptic(func([]float64) float64 { return 0 }, 0))
}

func TestAggregationRegroupsItsLevels(t *testing.T) {
	eachBox(t, []box{
		{[]int{42, 46, 46}, "dirichlet,neumann,neumann", false}, {[]int{18, 70, 60}, "periodic", false},
		{[]int{301, 70}, "periodic", false}, {[]int{10000}, "dirichlet", false},
	}, func(t *testing.T, b box) {
		compare(t, b, []int{2, 17}, []string{"aggregation"}, elliptic(grains(1e-4), 0))
	})
}

func TestEveryMethodMatchesOneProcess(t *testing.T) {
	b := box{[]int{18, 14}, "neumann,periodic", false}
	for _, family := range []string{"none", "green"} {
		for method := krylov.CG; method <= krylov.MINRES; method++ {
			one := alone(t)
			want := one.solve(elliptic(smooth, 0)(one, one.grid(b)), one.grid(b), family, false, method)
			require.NoError(t, want.err)
			onRanks(t, twoToFive, func(r rank) {
				g := r.grid(b)
				r.matches(g, want, r.solve(elliptic(smooth, 0)(r, g), g, family, false, method), false, fmt.Sprint(family, " ", method))
			})
		}
	}
}

func TestSlabsOfTheCallersOwn(t *testing.T) {
	b, one := box{[]int{30, 12, 10}, "dirichlet,periodic,neumann", false}, alone(t)
	for _, family := range families {
		want := one.solve(elliptic(smooth, 1)(one, one.grid(b)), one.grid(b), family, false, krylov.Auto)
		onRanks(t, []int{3}, func(r rank) {
			planes := 1
			if r.Rank() == 1 {
				planes = 31 - r.Size()
			}
			g, err := fdgrid.NewFromSlabs(r.Comm, planes, 12, 10)
			r.NoError(err)
			g = r.configure(g, b)
			r.matches(g, want, r.solve(elliptic(smooth, 1)(r, g), g, family, false, krylov.Auto), false, family)
		})
	}
}

// The null space changes from step to step: the constants, islands, and none.
func TestOneSolverFollowsUpdates(t *testing.T) {
	b := box{[]int{26, 22}, "neumann,periodic", false}
	steps := func(r rank, g *fdgrid.Grid) (solutions [][]float64) {
		a, err := operators.NewEllipticFunc(g, smooth, nil)
		r.NoError(err)
		c, err := precond.NewAuto(a, g, nil)
		r.NoError(err)
		solver, err := krylov.NewSolver(a, c, &krylov.Settings{Tolerance: 1e-10, AcceptInconsistent: true})
		r.NoError(err)
		x := make([]float64, g.Size())
		for step, alpha := range []func([]float64) float64{grains(5), grains(0), smooth} {
			r.NoError(a.Update(g.Sample(alpha), &operators.EllipticSettings{Shift: float64(step / 2)}))
			r.NoError(c.Update(a))
			_, err := solver.SolveFrom(t.Context(), x, noise(g, 5), x)
			r.NoError(err)
			solutions = append(solutions, slices.Clone(x))
		}
		return solutions
	}
	want := steps(alone(t), alone(t).grid(b))
	onRanks(t, twoToFive, func(r rank) {
		g := r.grid(b)
		for step, x := range steps(r, g) {
			r.same(g, want[step], x, 1e-7, "step %d", step)
		}
	})
}

func TestThreadsChangeNoBit(t *testing.T) {
	onRanks(t, []int{2}, func(r rank) {
		g := r.grid(box{[]int{80, 48, 48}, "neumann", false})
		a, b := elliptic(smooth, 1)(r, g), noise(g, 1)
		for _, family := range []*choose.Family{choose.TwoLevel, choose.Aggregation} {
			var products [2][]float64
			for k := range products {
				c, err := family.Build(krylov.WithMaxThreads(t.Context(), 1+k*r.Rank()), a, g, choose.Options{Single: true})
				r.NoError(err)
				products[k] = make([]float64, len(b))
				r.NoError(c.Apply(products[k], b))
			}
			r.True(slices.Equal(products[0], products[1]), family.Name)
		}
	})
}
