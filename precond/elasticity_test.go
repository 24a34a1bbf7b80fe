package precond_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/matrixfree"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// spectralSolid returns periodic elasticity on n×n cells of two phases, field by field, with spectral derivatives. n is odd.
func spectralSolid(n int, poisson float64) func(dst, x []float64) {
	d, mu := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for i := range n {
		for j := range n {
			if i != j {
				d.Set(i, j, math.Pow(-1, float64(i-j))/math.Sin(math.Pi*float64(i-j)/float64(n)))
			}
			x, y := 2*math.Pi*float64(i)/float64(n), 2*math.Pi*float64(j)/float64(n)
			mu.Set(i, j, 5.5+math.Copysign(4.5, math.Sin(2*x+y)+math.Cos(3*y-x)+0.2))
		}
	}
	lambda := 2 * poisson / (1 - 2*poisson) // over μ
	stress := func(a float64, p *mat.Dense, b float64, q *mat.Dense) *mat.Dense {
		s := mat.NewDense(n, n, nil)
		s.Apply(func(i, j int, m float64) float64 { return m * (a*p.At(i, j) + b*q.At(i, j)) }, mu)
		return s
	}
	return func(dst, x []float64) {
		u, v := mat.NewDense(n, n, x[:n*n]), mat.NewDense(n, n, x[n*n:])
		ux, vy, shear := productOf(d, u), productOf(v, d.T()), stress(1, productOf(u, d.T()), 1, productOf(d, v))
		mat.NewDense(n, n, dst[:n*n]).Add(productOf(d.T(), stress(lambda+2, ux, lambda, vy)), productOf(shear, d))
		mat.NewDense(n, n, dst[n*n:]).Add(productOf(d.T(), shear), productOf(stress(lambda, ux, lambda+2, vy), d))
	}
}

func TestTheMeanSymbolOfASpectralSolidIsPositive(t *testing.T) {
	const n = 33
	for _, c := range [][2]float64{{0.3, 1}, {0.49, 1}, {0.49, -1e150}, {0.3, 1e-150}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			solid := spectralSolid(n, c[0])
			a := must(operators.FromFunc(2*n*n, func(dst, x []float64) {
				solid(dst, x)
				floats.Scale(c[1], dst)
			}, nil))
			auto := must(precond.NewAuto(a, must(fdgrid.New(n, n)), &precond.AutoSettings{Components: precond.FieldByField(2)}))
			x, b := matrixfree.Instance{A: a}.RHS(), make([]float64, a.Size())
			solid(b, x)
			result := must(krylov.Solve(t.Context(), x, a, b, auto, &krylov.Settings{Tolerance: 1e-6}))
			assert.Equal(t, krylov.CG, result.Method)
			assert.LessOrEqual(t, auto.Products()+result.Products, 45)
		})
	}
}

func TestAnIndefiniteSystemKeepsItsSigns(t *testing.T) {
	const n = 15
	solid := spectralSolid(n, 0.3)
	a := must(operators.FromFunc(2*n*n, func(dst, x []float64) {
		solid(dst, x)
		floats.AddScaled(dst, -1000, x)
	}, nil))
	c := must(precond.NewGreen(a, must(fdgrid.New(n, n)), &precond.GreenSettings{Components: precond.FieldByField(2)}))
	assert.Equal(t, krylov.Traits{Symmetric: true}, c.Traits())
}
