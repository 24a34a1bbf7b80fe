package mpi_test

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// hidden returns an operator as a function of the user's, which shows only its products.
func hidden(build func(r rank, g *fdgrid.Grid) krylov.Operator) func(r rank, g *fdgrid.Grid) krylov.Operator {
	return func(r rank, g *fdgrid.Grid) krylov.Operator {
		inner := build(r, g)
		return r.function(g, func(dst, x []float64) { r.NoError(inner.Apply(dst, x)) })
	}
}

func (r rank) function(g *fdgrid.Grid, apply func(dst, x []float64)) krylov.Operator {
	a, err := operators.FromFunc(g.Size(), apply, &operators.FuncSettings{Grid: g})
	r.NoError(err)
	return a
}

// fivePoint returns a function in two dimensions, as a user would write it. Its row has the entries for the
// cell itself, and for those below, above, left and right.
func fivePoint(row func(i, j, m, n int) [5]float64) func(r rank, g *fdgrid.Grid) krylov.Operator {
	return func(r rank, g *fdgrid.Grid) krylov.Operator {
		m, n := g.Shape()[0], g.Shape()[1]
		lo, _ := g.Slab()
		below, above := make([]float64, n), make([]float64, n)
		return r.function(g, func(dst, x []float64) {
			r.NoError(g.Halo(below, above, x))
			u := slices.Concat(below, x, above)
			for k := range dst {
				c, j := row(lo+k/n, k%n, m, n), k%n
				dst[k] = c[0]*x[k] + c[1]*u[k] + c[2]*u[k+2*n] + c[3]*x[k-j+(j+n-1)%n] + c[4]*x[k-j+(j+1)%n]
			}
		})
	}
}

func TestFunctionsMatchOneProcess(t *testing.T) {
	eachBox(t, slices.DeleteFunc(slices.Clone(boxes), func(b box) bool { return b.uneven }), func(t *testing.T, b box) {
		compare(t, b, []int{5}, families, hidden(elliptic(smooth, 1)))
	})
	compare(t, box{[]int{40, 36}, "neumann", false}, []int{3}, []string{"auto"}, hidden(elliptic(grains(0), 0)))
}

func TestDisguisesAreUndone(t *testing.T) {
	scale := func(i, j int) float64 { return 2 + math.Sin(float64(i)/3)*math.Cos(float64(j)/4) }
	rows := map[string]func(i, j, m, n int) [5]float64{
		"fixed rows": func(i, j, m, n int) [5]float64 {
			if min(i, j, m-1-i, n-1-j) == 0 {
				return [5]float64{1}
			}
			return [5]float64{-4, 1, 1, 1, 1}
		},
		"fixed and scaled rows": func(i, j, m, n int) [5]float64 {
			if s := scale(i, j); min(i, j, m-1-i, n-1-j) > 0 {
				return [5]float64{4 * s, -s, -s, -s, -s}
			}
			return [5]float64{4}
		},
		"scaled rows in a channel": func(i, j, m, _ int) [5]float64 {
			s, below, above := scale(i, j), float64(min(1, i)), float64(min(1, m-1-i))
			return [5]float64{s * (2 + below + above), -s * below, -s * above, -s, -s}
		},
		"fixed ends": func(i, j, m, _ int) [5]float64 {
			if s := scale(i, j); i > 0 && i < m-1 {
				return [5]float64{-4 * s, s, s, s, s}
			}
			return [5]float64{1}
		},
		"scaled rows that float": func(i, j, m, n int) (c [5]float64) {
			for k, inside := range []bool{i > 0, i < m-1, j > 0, j < n-1} {
				if inside {
					c[0], c[k+1] = c[0]+scale(i, j), -scale(i, j)
				}
			}
			return c
		},
	}
	for _, name := range slices.Sorted(maps.Keys(rows)) { // in one order on all ranks
		t.Run(name, func(t *testing.T) {
			shapes := [][]int{{21, 19}, {7, 12}}
			if !strings.HasSuffix(name, " rows") { // which would leave no unknown along a thin axis
				shapes = append(shapes, []int{20, 3}, []int{20, 2})
			}
			for _, shape := range shapes {
				compare(t, box{shape, "neumann", false}, []int{2, 5}, []string{"green", "flux", "two-level", "aggregation", "auto"}, fivePoint(rows[name]))
			}
		})
	}
}

func TestAFlowMatchesOneProcess(t *testing.T) {
	compare(t, box{[]int{32, 30}, "periodic", false}, []int{2, 3}, []string{"jacobi", "green", "flux", "probe", "auto"}, fivePoint(func(i, _, _, _ int) [5]float64 {
		flow := 0.1 * math.Cos(float64(i)/5)
		return [5]float64{4.01, -1.05, -0.95, -1 - flow, -1 + flow}
	}))
}

// The stencil has all nine points, as that of bilinear elements has.
func TestCrossTermsMatchOneProcess(t *testing.T) {
	ninePoint := func(r rank, g *fdgrid.Grid) krylov.Operator {
		whole := alone(t).grid(box{g.Shape(), "periodic", false})
		alpha, m, n := whole.Sample(smooth), g.Shape()[0], g.Shape()[1]
		lo, _ := g.Slab()
		below, above := make([]float64, n), make([]float64, n)
		return r.function(g, func(dst, x []float64) {
			r.NoError(g.Halo(below, above, x))
			u := slices.Concat(below, x, above)
			for k := range dst {
				dst[k] = 0.01 * x[k]
				for _, o := range [][3]int{{0, 1, 4}, {1, 0, 3}, {1, 1, 2}, {1, -1, 1}} {
					for _, sign := range []int{1, -1} {
						i, j := k/n+sign*o[0], (k%n+sign*o[1]+n)%n
						dst[k] += float64(o[2]) * (alpha[lo*n+k] + alpha[(lo+i+m)%m*n+j]) * (x[k] - u[(i+1)*n+j])
					}
				}
			}
		})
	}
	for _, shape := range [][]int{{24, 20}, {5, 12}} {
		compare(t, box{shape, "periodic", false}, twoToFive, []string{"green", "two-level", "aggregation", "probe"}, ninePoint)
	}
}

// The square of a diffusion has no small stencil.
func TestProbeFitsAWideOperator(t *testing.T) {
	squared := func(r rank, g *fdgrid.Grid) krylov.Operator {
		a := elliptic(smooth, 200)(r, g)
		return r.function(g, func(dst, x []float64) { r.NoError(cmp.Or(a.Apply(dst, x), a.Apply(dst, dst))) })
	}
	eachBox(t, []box{{[]int{28, 24}, "periodic", false}, {[]int{28, 24}, "neumann", false}}, func(t *testing.T, b box) {
		compare(t, b, []int{3}, []string{"probe"}, squared)
		onRanks(t, []int{4}, func(r rank) {
			g := r.grid(b)
			a := squared(r, g)
			auto, plain := r.solve(a, g, "auto", true, krylov.Auto), r.solve(a, g, "none", true, krylov.Auto)
			r.NoError(auto.err)
			r.Less(2*auto.Products, plain.Products)
		})
	})
}
