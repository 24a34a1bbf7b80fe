package precond_test

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// built is what every family offers.
type built interface {
	krylov.Operator
	krylov.Transposer
	krylov.Describer
	fmt.Stringer
	Name() string
	Products() int
	PreconSolve(dst *mat.VecDense, trans bool, rhs mat.Vector) error
}

type constructor func(a krylov.Operator, g *fdgrid.Grid) (built, error)

var families = map[string]constructor{
	"probe":        func(a krylov.Operator, g *fdgrid.Grid) (built, error) { return precond.NewProbe(a, g, nil) },
	"jacobi":       func(a krylov.Operator, g *fdgrid.Grid) (built, error) { return precond.NewJacobi(a, g) },
	"green":        func(a krylov.Operator, g *fdgrid.Grid) (built, error) { return precond.NewGreen(a, g, nil) },
	"green-jacobi": func(a krylov.Operator, g *fdgrid.Grid) (built, error) { return precond.NewGreenJacobi(a, g, nil) },
}

func eachFamily(t *testing.T, test func(t *testing.T, name string, build constructor)) {
	for name, build := range families {
		t.Run(name, func(t *testing.T) { test(t, name, build) })
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// noise has mean zero.
func noise(n int, seed uint64) []float64 {
	x := vec.New(n)
	vec.Default.Gaussian(x, seed, 0)
	vec.Default.RemoveMean(x)
	return x
}

func elliptic(g *fdgrid.Grid, alpha []float64, shift float64) *operators.Elliptic {
	return must(operators.NewElliptic(g, alpha, &operators.EllipticSettings{Shift: shift}))
}

func smooth(g *fdgrid.Grid) []float64 { return must(operators.LognormalMedium(g, 0.5, 0.15, 1)) }

// opaque offers only products, and counts them.
type opaque struct {
	krylov.Operator
	calls int
}

func (o *opaque) Apply(dst, x []float64) error {
	o.calls++
	return o.Operator.Apply(dst, x)
}

func hide(a krylov.Operator) *opaque { return &opaque{Operator: a} }

func times(t testing.TB, c precond.Preconditioner, x []float64) []float64 {
	y := slices.Repeat([]float64{math.NaN()}, len(x))
	require.NoError(t, c.Apply(y, x))
	return y
}

func iterations(t testing.TB, a krylov.Operator, c precond.Preconditioner) int {
	t.Helper()
	b := noise(a.Size(), 9)
	if s, ok := a.(krylov.Singular); !ok || s.NullSpace() == nil {
		b[0]++
	}
	result, err := krylov.Solve(t.Context(), vec.New(a.Size()), a, b, c, nil)
	require.NoError(t, err)
	return result.Iterations
}

func assertClose(t *testing.T, want, got []float64, tolerance float64, context ...any) {
	t.Helper()
	assert.LessOrEqual(t, floats.Distance(want, got, 2), tolerance*floats.Norm(want, 2), context...)
}

func TestSharedMethods(t *testing.T) {
	g := must(fdgrid.New(12, 15))
	n := g.Size()
	eachFamily(t, func(t *testing.T, name string, build constructor) {
		for _, shift := range []float64{0, 0.1, 100} {
			a := hide(elliptic(g, smooth(g), shift))
			c := must(build(a, g))
			assert.Equal(t, name, c.Name())
			assert.Equal(t, a.calls, c.Products())
			assert.Contains(t, c.String(), name+": ")
			assert.Equal(t, name != "probe", c.Traits().Positive)

			x, y := noise(n+1, 1)[:n], noise(n+1, 2)[:n]
			want := times(t, c, x)
			for _, offset := range []int{0, 1} {
				buffer := append(slices.Clone(x), 0)
				require.NoError(t, c.Apply(buffer[offset:][:n], buffer[:n]))
				assertClose(t, want, buffer[offset:][:n], 1e-13)
			}
			var transposed mat.VecDense
			require.NoError(t, c.PreconSolve(&transposed, true, mat.NewVecDense(n, y)))
			assert.InEpsilon(t, floats.Dot(want, y), floats.Dot(transposed.RawVector().Data, x), 1e-9)

			strided := mat.NewDense(n, 2, nil)
			strided.SetCol(0, x)
			require.NoError(t, c.PreconSolve(strided.ColView(1).(*mat.VecDense), false, strided.ColView(0)))
			assertClose(t, want, mat.Col(nil, 1, strided), 1e-13)

			assert.ErrorIs(t, c.Apply(y[1:], x), krylov.ErrShape)
			assert.ErrorIs(t, c.PreconSolve(&transposed, false, mat.NewVecDense(1, nil)), krylov.ErrShape)
			assert.ErrorIs(t, c.PreconSolve(nil, false, nil), krylov.ErrInvalid)
		}
	})
}

func TestSmallAndOddGrids(t *testing.T) {
	shapes := [][]int{{1}, {2}, {3}, {9}, {101}, {1, 1}, {2, 2}, {1, 9}, {3, 2}, {9, 9}, {101, 2}, {2, 2, 2}, {3, 1, 9}, {9, 3, 2}}
	eachFamily(t, func(t *testing.T, _ string, build constructor) {
		for _, shape := range shapes {
			for _, shift := range []float64{0, 1} {
				g := must(fdgrid.New(shape...))
				a := elliptic(g, smooth(g), shift)
				assert.LessOrEqual(t, iterations(t, a, must(build(a, g))), 2*g.Size(), "%v", shape)
				assert.LessOrEqual(t, iterations(t, a, must(build(hide(a), g))), 2*g.Size(), "%v", shape)
			}
		}
	})
}

func TestScaleInvariance(t *testing.T) {
	g := must(fdgrid.New(14, 13))
	x := noise(g.Size(), 1)
	eachFamily(t, func(t *testing.T, _ string, build constructor) {
		for _, shift := range []float64{0, 3} {
			want := times(t, must(build(hide(elliptic(g, smooth(g), shift)), g)), x)
			for _, scale := range []float64{1e-170, 1e-30, 1e30, 1e170} {
				alpha := smooth(g)
				floats.Scale(scale, alpha)
				got := times(t, must(build(hide(elliptic(g, alpha, shift*scale)), g)), x)
				floats.Scale(scale, got)
				assertClose(t, want, got, 1e-9, "scale %v", scale)
			}
		}
	})
}

func TestConstantCoefficientsTakeOneStep(t *testing.T) {
	for _, shape := range [][]int{{8}, {10, 7}, {5, 2, 6}} {
		g := must(must(fdgrid.New(shape...)).WithSpacing([]float64{0.1, 2, 0.7}[:len(shape)]...))
		for _, shift := range []float64{0, 1e-3, 50} {
			a := elliptic(g, slices.Repeat([]float64{3}, g.Size()), shift)
			for _, name := range []string{"green", "green-jacobi", "probe"} {
				assert.Equal(t, 1, iterations(t, a, must(families[name](a, g))), "%s %v %v", name, shape, shift)
				assert.Equal(t, 1, iterations(t, a, must(families[name](hide(a), g))), "%s %v %v", name, shape, shift)
			}
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	g := must(fdgrid.New(128, 270))
	a, x := elliptic(g, smooth(g), 0), noise(g.Size(), 1)
	run := func(threads int) precond.Preconditioner {
		runtime.GOMAXPROCS(threads)
		return must(precond.NewProbe(a, g, &precond.ProbeSettings{Modes: 3}))
	}
	want, c := times(t, run(1), x), run(3)
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() {
			got := vec.New(len(x))
			assert.NoError(t, c.Apply(got, x))
			assert.True(t, slices.Equal(want, got))
		})
	}
	group.Wait()
}

type failing struct{ krylov.Operator }

var errBroken = errors.New("broken")

func (failing) Apply(_, _ []float64) error { return errBroken }

func TestBadOperators(t *testing.T) {
	g := must(fdgrid.New(6, 6))
	a := elliptic(g, smooth(g), 0)
	nan := must(operators.FromFunc(36, func(dst, _ []float64) { dst[7] = math.NaN() }, nil))
	eachFamily(t, func(t *testing.T, name string, build constructor) {
		fails := func(a krylov.Operator, g *fdgrid.Grid, want error) {
			_, err := build(a, g)
			assert.ErrorIs(t, err, want)
		}
		fails(nil, g, krylov.ErrInvalid)
		fails((*operators.Elliptic)(nil), g, krylov.ErrInvalid)
		fails(a, &fdgrid.Grid{}, krylov.ErrInvalid)
		fails(a, must(fdgrid.New(6, 7)), krylov.ErrShape)
		fails(nan, g, krylov.ErrNotFinite)
		fails(failing{a}, g, errBroken)
		if name != "jacobi" {
			fails(a, nil, krylov.ErrInvalid)
			fails(must(operators.FromFunc(36, func(_, _ []float64) {}, nil)), g, krylov.ErrInvalid)
		}
	})
	assert.ErrorIs(t, new(precond.Probe).Apply(nil, nil), krylov.ErrInvalid)
}
