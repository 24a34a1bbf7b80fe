package precond_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/james-bowman/sparse"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/matrixfree"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// randomSystem returns a periodic operator with constant coefficients and m unknowns side by side, whose reach is the radius.
func randomSystem(shape []int, m, radius int, seed uint64) *mat.Dense {
	grid, rng := mesh.New(shape), rand.New(rand.NewPCG(seed, 0))
	a := mat.NewDense(m*grid.Size, m*grid.Size, nil)
	for term := range 12 * m * m {
		p, q, value, steps := rng.IntN(m), rng.IntN(m), rng.NormFloat64(), make([]int, len(shape))
		for axis := range steps {
			steps[axis] = rng.IntN(2*radius+1) - radius
		}
		if term < m {
			p, q, value, steps = term, term, 10*float64(m), nil
		}
		for i := range grid.Size {
			j := i
			for axis, step := range steps {
				x := grid.Axes[axis]
				at := i / x.Stride % x.Cells
				j += (((at+step)%x.Cells+x.Cells)%x.Cells - at) * x.Stride
			}
			a.Set(m*i+p, m*j+q, a.At(m*i+p, m*j+q)+value)
		}
	}
	return a
}

// byField renumbers a matrix whose unknowns lie side by side.
func byField(a *mat.Dense, m int) *mat.Dense {
	n, _ := a.Dims()
	order := make([]int, n)
	for i := range order {
		order[i] = i%(n/m)*m + i/(n/m)
	}
	var p mat.Dense
	p.Permutation(n, order)
	return productOf(&p, a, p.T())
}

func requireInverse(t *testing.T, c, a mat.Matrix) {
	t.Helper()
	n, _ := a.Dims()
	require.True(t, mat.EqualApprox(productOf(c, a), mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), 1e-9))
}

func TestGreenInvertsAnySystemWithConstantCoefficients(t *testing.T) {
	for seed, shape := range [][]int{{1}, {2}, {31}, {9, 10}, {4, 3, 5}} {
		for _, m := range []int{1, 2, 3} {
			t.Run(fmt.Sprint(shape, m), func(t *testing.T) {
				g, a := must(fdgrid.New(shape...)), randomSystem(shape, m, 1+4*(m%2), uint64(seed))
				for components, a := range map[precond.Components]*mat.Dense{
					precond.SideBySide(m): a, precond.FieldByField(m): byField(productOf(a.T(), a), m),
				} {
					c := must(precond.NewGreen(funcOf(a, 1), g, &precond.GreenSettings{Components: components}))
					requireInverse(t, checkTraits(t, c), a)
					assert.Equal(t, mat.EqualApprox(a, a.T(), 1e-12), c.Traits().Symmetric)
					assert.LessOrEqual(t, c.Products(), 4*m+3)
				}
			})
		}
	}
}

func TestTheMeanSymbolMindsNoUnits(t *testing.T) {
	g, a := must(fdgrid.New(9, 10)), randomSystem([]int{9, 10}, 2, 1, 1)
	units := mat.NewDiagDense(180, slices.Repeat([]float64{1e-40, 1e-60}, 90))
	c := must(precond.NewGreen(funcOf(productOf(units, a, units), 1), g, &precond.GreenSettings{Components: precond.SideBySide(2)}))
	requireInverse(t, productOf(units, columnsOf(t, 180, c.Apply), units), a)
}

func TestGreenIsExactForAComplexShiftBetweenWalls(t *testing.T) {
	for _, walls := range [][]fdgrid.Boundary{{fdgrid.Periodic}, {fdgrid.Dirichlet}, {fdgrid.Neumann, fdgrid.Periodic}} {
		g := must(must(fdgrid.New(12, 11)).WithBoundaries(walls...))
		l := laplacianPower(t, g, 1)
		a := must(operators.FromComplexFunc(g.Size(), func(dst, x []complex128) {
			for i := range dst {
				dst[i] = -(300 + 20i) * x[i]
				for j, v := range l.RawRowView(i) {
					if math.Abs(v) > 1e-6 {
						dst[i] += complex(v, 0) * x[j]
					}
				}
			}
		}, nil))
		c := must(precond.NewGreen(a, g, nil))
		assert.Equal(t, 2, c.Products())
		requireInverse(t, checkTraits(t, c), columnsOf(t, a.Size(), a.Apply))
	}
}

func TestProbeFitsTheVariationOfASystem(t *testing.T) {
	g := must(fdgrid.New(40, 36))
	solid := matrixfree.NewSolid(40, 36, must(operators.PaperMedium(g, 30, 1)), 0.3)
	a := must(operators.FromFunc(2*g.Size(), func(dst, x []float64) {
		solid.Apply(dst, x)
		floats.AddScaled(dst, 0.05, x)
	}, nil))
	iterations := func(c krylov.Preconditioner) int {
		b := matrixfree.Instance{A: a}.RHS()
		return must(krylov.Solve(t.Context(), make([]float64, len(b)), a, b, c, nil)).Iterations
	}
	mean := must(precond.NewGreen(a, g, &precond.GreenSettings{Components: precond.SideBySide(2)}))
	probed := must(precond.NewProbe(a, g, &precond.ProbeSettings{Components: precond.SideBySide(2), Modes: 7}))
	assert.True(t, mean.Traits().Positive)
	assert.Equal(t, 2*2*49*9, probed.Report().Unknowns)
	assert.Less(t, iterations(probed), iterations(mean)*3/4)
}

func TestTheTransposeOfProbeReflectsAtWalls(t *testing.T) {
	g := must(must(fdgrid.New(9, 8)).WithEnds(1, fdgrid.End{Kind: fdgrid.Dirichlet}, fdgrid.End{Kind: fdgrid.Neumann}))
	checkTraits(t, must(precond.NewProbe(funcOf(laplacianPower(t, g, 0.7), 1), g, nil)))
	checkTraits(t, must(precond.NewProbe(funcOf(randomSystem([]int{9, 8}, 2, 1, 1), 1), g, &precond.ProbeSettings{Components: precond.FieldByField(2)})))
}

func TestProbeMeasuresTheOrder(t *testing.T) {
	for kind, want := range map[int]float64{0: 1, 1: 1.5, 4: 4} {
		in := matrixfree.Kinds[kind].Make(128, 1)
		c := must(precond.NewProbe(in.A, in.Grid, &precond.ProbeSettings{Modes: 3}))
		var order float64
		must(fmt.Sscanf(c.String(), "probe: J=3, K=3, order %f,", &order))
		assert.InDelta(t, want, order, 0.15, "the ⟨ξ⟩ of finite differences grows a little more slowly than ‖ξ‖")
		assert.Equal(t, 7, c.Products())
	}
}

func TestProbeInFloat32RestartsEarlyAndLosesLittle(t *testing.T) {
	g, a := paper(0, 512, 512)
	b, x := matrixfree.Instance{A: a}.RHS(), make([]float64, g.Size())
	solve := func(single bool) krylov.Result {
		c := must(precond.NewProbe(a, g, &precond.ProbeSettings{Single: single}))
		return must(krylov.Solve(t.Context(), x, a, b, c, &krylov.Settings{AcceptInconsistent: true}))
	}
	double, want := solve(false), slices.Clone(x)
	single := solve(true)
	assert.Equal(t, krylov.FlexibleGMRES, single.Method)
	assert.LessOrEqual(t, single.Iterations, double.Iterations+3)
	assert.Greater(t, single.Products, single.Iterations+2)
	assert.Less(t, floats.Distance(x, want, 2), 1e-6*floats.Norm(want, 2))
}

// cantilever returns the stiffness of a beam whose first nodes are held by identity rows.
func cantilever(rows, columns int) *operators.Matrix {
	young := make([]float64, rows*columns)
	for cell := range young {
		if cell/columns < rows-1 && cell%columns < columns-1 {
			young[cell] = 1
		}
	}
	solid, entries := matrixfree.NewSolid(rows, columns, young, 0.3), sparse.NewDOK(2*len(young), 2*len(young))
	for cell, modulus := range young {
		for p, i := range solid.Unknowns(cell) {
			for q, j := range solid.Unknowns(cell) {
				if i < 2*columns {
					entries.Set(i, i, 1)
				} else if modulus > 0 {
					entries.Set(i, j, entries.At(i, j)+solid.Element[p][q])
				}
			}
		}
	}
	return must(operators.FromMatrix(entries))
}

func TestMultigridCouplesOnlyLikeUnknowns(t *testing.T) {
	a := cantilever(120, 13)
	b, x := slices.Repeat([]float64{0, -1}, a.Size()/2), make([]float64, a.Size())
	c := must(precond.NewAuto(a, nil, &precond.AutoSettings{Components: precond.SideBySide(2)}))
	result := must(krylov.Solve(t.Context(), x, a, b, c, nil))
	assert.Equal(t, "multigrid", c.Name())
	assert.True(t, result.Method == krylov.CG, result.Method)
	assert.LessOrEqual(t, result.Iterations, 35)
	// Euler and Bernoulli: the tip sinks by qL⁴/8EI.
	assert.InEpsilon(t, -13*math.Pow(119, 4)/8/(12*12*12/12/(1-0.09)), x[len(x)-1], 0.03)
	assert.NotContains(t, must(precond.NewAuto(a, nil, nil)).Reason(), "diffusion")
}

func TestComponentsAreChecked(t *testing.T) {
	g, a := must(fdgrid.New(6)), funcOf(randomSystem([]int{6}, 2, 1, 1), 1)
	refusal := func(g *fdgrid.Grid, c precond.Components) error {
		_, err := precond.NewAuto(a, g, &precond.AutoSettings{Components: c})
		return err
	}
	assert.ErrorContains(t, refusal(g, precond.Components{}), "set Components")
	assert.ErrorIs(t, refusal(g, precond.SideBySide(3)), krylov.ErrShape)
	assert.ErrorIs(t, refusal(nil, precond.SideBySide(5)), krylov.ErrShape)
	assert.ErrorIs(t, refusal(g, precond.SideBySide(0)), krylov.ErrInvalid)
	assert.ErrorIs(t, refusal(g, precond.FieldByField(math.MaxInt)), krylov.ErrInvalid)
	assert.NoError(t, refusal(nil, precond.SideBySide(2)))
	_, err := precond.NewGreenJacobi(a, g, &precond.GreenSettings{Components: precond.SideBySide(2)})
	assert.ErrorIs(t, err, precond.ErrUnsuited)
}

func TestMultigridDropsTheTranslationsOfAFloatingSolid(t *testing.T) {
	g := must(fdgrid.New(20, 17))
	solid := matrixfree.NewSolid(20, 17, must(operators.PaperMedium(g, 30, 1)), 0.3)
	product := must(operators.FromFunc(2*g.Size(), solid.Apply, nil))
	a := must(operators.FromMatrix(columnsOf(t, product.Size(), product.Apply)))
	x, b := matrixfree.Instance{A: a}.RHS(), make([]float64, a.Size())
	require.NoError(t, a.Apply(b, x))
	c := must(precond.NewAuto(a, nil, &precond.AutoSettings{Components: precond.SideBySide(2)}))
	result := must(krylov.Solve(t.Context(), x, a, b, c, &krylov.Settings{Tolerance: 1e-11}))
	assert.Equal(t, "multigrid", c.Name())
	assert.Nil(t, result.Fallback)
	assert.LessOrEqual(t, result.Iterations, 25)
	assert.Less(t, floats.Norm(x, math.Inf(1)), 10.0)
}
