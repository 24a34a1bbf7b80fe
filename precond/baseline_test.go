package precond_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

func TestJacobiProbesTheDiagonal(t *testing.T) {
	for _, shape := range [][]int{{7}, {2, 3}, {18, 17}, {19, 23}, {3, 6, 17}} {
		g := must(fdgrid.New(shape...))
		a, n := elliptic(g, smooth(g), 2), g.Size()
		want := make([]float64, n)
		for i := range want {
			unit := make([]float64, n)
			unit[i] = 1
			want[i] = 1 / times(t, a, unit)[i]
		}
		ones := slices.Repeat([]float64{1}, n)
		for limit, c := range map[int]*precond.Jacobi{
			0:   must(precond.NewJacobi(a, nil)),
			27:  must(precond.NewJacobi(hide(a), g)),
			240: must(precond.NewJacobi(hide(a), nil)),
		} {
			assertClose(t, want, times(t, c, ones), 1e-14, "%v", shape)
			assert.LessOrEqual(t, c.Products(), limit)
		}
	}
}

func TestJacobiWithZeroAndNegativeDiagonal(t *testing.T) {
	a := must(operators.FromFunc(3, func(dst, x []float64) { floats.MulTo(dst, []float64{2, 0, -4}, x) }, nil))
	c := must(precond.NewJacobi(a, nil))
	assert.Equal(t, []float64{0.5, 0.25, -0.25}, times(t, c, []float64{1, 1, 1}))
	assert.False(t, c.Traits().Positive)
}

// CG needs at most ½·√κ·ln(2/ε) steps, which is 32 for a contrast of 11.
func TestGreenOnThePapersMedium(t *testing.T) {
	g := must(fdgrid.New(64, 64))
	a := elliptic(g, must(operators.PaperMedium(g, 10, 2)), 0)
	green := must(precond.NewGreen(a, g, nil))
	assert.Zero(t, green.Products())
	assert.LessOrEqual(t, iterations(t, a, green), 32)
	assert.LessOrEqual(t, iterations(t, a, must(precond.NewGreen(a, g, &precond.GreenSettings{Single: true}))), 33)
	assert.LessOrEqual(t, iterations(t, a, must(precond.NewGreenJacobi(a, g, nil))), 16)

	x := noise(g.Size(), 1)
	assertClose(t, times(t, green, x), times(t, must(precond.NewGreen(hide(a), g, nil)), x), 1e-10)
}

func TestGreenInvertsConstantCoefficientsBetweenWalls(t *testing.T) {
	const periodic, dirichlet, neumann = fdgrid.Periodic, fdgrid.Dirichlet, fdgrid.Neumann
	for _, walls := range [][]fdgrid.Boundary{{dirichlet}, {neumann}, {periodic, dirichlet}, {dirichlet, neumann}} {
		for _, shape := range [][]int{{9, 12}, {2, 3}, {1, 5}} {
			for _, shift := range []float64{0, 7} {
				g := must(must(fdgrid.New(shape...)).WithBoundaries(walls...))
				a, err := operators.NewElliptic(g, slices.Repeat([]float64{3}, g.Size()), &operators.EllipticSettings{Shift: shift})
				require.NoError(t, err)
				x := noise(g.Size(), 1)
				if a.NullSpace() != nil {
					require.NoError(t, a.NullSpace().Remove(x))
				}
				for _, c := range []precond.Preconditioner{
					must(precond.NewGreen(a, g, nil)), must(precond.NewGreen(hide(a), g, nil)),
					must(precond.NewGreenJacobi(a, g, nil)), must(precond.NewGreenJacobi(hide(a), g, nil)),
				} {
					assertClose(t, x, times(t, c, times(t, a, x)), 1e-12, "%v %v %v", walls, shape, shift)
				}
			}
		}
	}
}

// rankOne is D + 1·1ᵀ, which inherits the rows of D and has a diagonal of its own.
type rankOne struct{ *operators.Matrix }

func (a rankOne) Apply(dst, x []float64) error {
	err := a.Matrix.Apply(dst, x)
	floats.AddConst(floats.Sum(x), dst)
	return err
}

func (a rankOne) Diagonal(dst []float64) error {
	err := a.Matrix.Diagonal(dst)
	floats.AddConst(1, dst)
	return err
}

func TestJacobiTakesTheDiagonalOfATypeWhoseRowsFail(t *testing.T) {
	d := floats.Span(make([]float64, 300), 1, 300)
	c := must(precond.NewJacobi(rankOne{must(operators.FromMatrix(mat.NewDiagDense(len(d), d)))}, nil))
	floats.AddConst(1, d)
	assertClose(t, slices.Repeat([]float64{1}, len(d)), times(t, c, d), 1e-15)
	assert.Less(t, c.Products(), 4)
}

// hollow embeds a nil pointer, and has all the methods that a solve calls.
type hollow struct{ *operators.Matrix }

func (hollow) Size() int                   { return 3 }
func (hollow) Traits() krylov.Traits       { return krylov.Traits{} }
func (hollow) NullSpace() krylov.NullSpace { return nil }
func (hollow) Apply(dst, x []float64) error {
	floats.ScaleTo(dst, 2, x)
	return nil
}

func TestNilEmbeddedOperatorOffersNothing(t *testing.T) {
	assert.Equal(t, 1, iterations(t, hollow{}, nil))
}
