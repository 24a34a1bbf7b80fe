package precond_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// An override turns the product Ax into factor·Ax + shift·x, and counts its calls.
type override struct {
	factor, shift float64
	calls         int
}

func (o *override) apply(a precond.Preconditioner, dst, x []float64) error {
	o.calls++
	err := a.Apply(dst, x)
	floats.Scale(o.factor, dst)
	floats.AddScaled(dst, o.shift, x)
	return err
}

type (
	myElliptic struct {
		*operators.Elliptic
		*override
	}
	myTensor struct {
		*operators.Tensor
		*override
	}
	myAdvection struct {
		*operators.Advection
		*override
	}
	myMatrix struct {
		*operators.Matrix
		*override
	}
	myAuto struct {
		*precond.Auto
		*override
	}
	myTwoLevel struct {
		*precond.TwoLevel
		*override
	}
)

func (m myElliptic) Apply(dst, x []float64) error  { return m.apply(m.Elliptic, dst, x) }
func (m myTensor) Apply(dst, x []float64) error    { return m.apply(m.Tensor, dst, x) }
func (m myAdvection) Apply(dst, x []float64) error { return m.apply(m.Advection, dst, x) }
func (m myMatrix) Apply(dst, x []float64) error    { return m.apply(m.Matrix, dst, x) }
func (m myAuto) Apply(dst, x []float64) error      { return m.apply(m.Auto, dst, x) }
func (m myTwoLevel) Apply(dst, x []float64) error  { return m.apply(m.TwoLevel, dst, x) }

func TestAnOverriddenOperatorMakesEveryProduct(t *testing.T) {
	g := must(must(fdgrid.New(20, 18)).WithBoundaries(fdgrid.Dirichlet, fdgrid.Periodic))
	alpha, o := smooth(g), &override{factor: 2, shift: 300}
	for name, a := range map[string]krylov.Operator{
		"elliptic":  myElliptic{elliptic(g, alpha, 0), o},
		"tensor":    myTensor{must(operators.NewTensor(g, must(operators.RotatingMedium(g, 5)), nil)), o},
		"advection": myAdvection{must(operators.NewAdvection(g, alpha, [][]float64{alpha, alpha}, nil)), o},
		"matrix":    myMatrix{must(operators.FromCSR(elliptic(g, alpha, 0).CSR())), o},
	} {
		for family, build := range map[string]constructor{
			"auto":      func(a krylov.Operator, g *fdgrid.Grid) (built, error) { return precond.NewAuto(a, g, nil) },
			"multigrid": func(a krylov.Operator, g *fdgrid.Grid) (built, error) { return precond.NewMultigrid(a, g, nil) },
			"flux":      func(a krylov.Operator, g *fdgrid.Grid) (built, error) { return precond.NewFlux(a, g, nil) },
			"green":     families["green"], "green-jacobi": families["green-jacobi"], "jacobi": families["jacobi"],
		} {
			t.Run(name+"/"+family, func(t *testing.T) {
				o.calls = 0
				c := must(build(a, g))
				require.Equal(t, c.Products(), o.calls)
				result := requireSolved(t, a, c)
				require.Equal(t, c.Products()+result.Products+1, o.calls)
				x := noise(g.Size(), 1)
				if family == "multigrid" { // whose levels depend on the order of the entries
					assertClose(t, x, times(t, c, times(t, a, x)), 0.3, "C inverts the new products")
				} else {
					assertClose(t, times(t, must(build(hide(a), g)), x), times(t, c, x), 1e-6, "C is that of the new products")
				}
			})
		}
	}
}

func TestAnOverriddenPreconditionerMakesEveryProduct(t *testing.T) {
	g, a := paper(1, 48, 40)
	o := &override{factor: 3, shift: 1e-5}
	for _, c := range []precond.Preconditioner{
		myAuto{must(precond.NewAuto(a, g, &precond.AutoSettings{Double: true})), o},
		myTwoLevel{must(precond.NewTwoLevel(a, g, nil)), o},
	} {
		for method := krylov.CG; method <= krylov.MINRES; method++ {
			solve := func(c precond.Preconditioner) ([]float64, int) {
				o.calls = 0
				x := make([]float64, g.Size())
				result := must(krylov.Solve(t.Context(), x, a, noise(len(x), 1), c, &krylov.Settings{Method: method}))
				require.GreaterOrEqual(t, o.calls, result.Iterations)
				return x, o.calls
			}
			want, wantCalls := solve(struct{ precond.Preconditioner }{c})
			x, calls := solve(c)
			require.Equal(t, wantCalls, calls, method)
			require.True(t, slices.Equal(want, x), method)
		}
	}
}

func TestEmbeddingAMatrixIsNoCliff(t *testing.T) {
	m, _ := roughMatrix()
	best := must(precond.NewAuto(m, nil, nil))
	want := requireSolved(t, m, best).Iterations
	for _, a := range []krylov.Operator{
		struct{ *operators.Matrix }{m}, myMatrix{m, &override{factor: 2}}, myMatrix{m, &override{factor: 1, shift: 1e3}},
	} {
		c := must(precond.NewAuto(a, nil, nil))
		require.LessOrEqual(t, requireSolved(t, a, c).Iterations, want)
	}
}

type ownFallback struct {
	*precond.Auto
	next precond.Preconditioner
}

func (o ownFallback) Fallback() (precond.Preconditioner, error) { return o.next, nil }

func TestAnOverriddenFallbackIsCalled(t *testing.T) {
	m, g := roughMatrix()
	misled := must(precond.NewAuto(elliptic(g, slices.Repeat([]float64{1}, g.Size()), 0), g, nil))
	require.NotNil(t, must(misled.Fallback()), "it has one of its own")
	next := must(precond.NewMultigrid(m, nil, nil))
	require.Same(t, next, requireSolved(t, m, ownFallback{misled, next}).Fallback)
}
