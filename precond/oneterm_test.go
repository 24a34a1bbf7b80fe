package precond_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/matrixfree"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

func TestOneTermFitsEachOrderOfItsFactors(t *testing.T) {
	for _, g := range []*fdgrid.Grid{
		must(fdgrid.New(150)), must(fdgrid.New(24, 13)),
		must(must(fdgrid.New(22, 12)).WithBoundaries(fdgrid.Dirichlet, fdgrid.Neumann)),
		must(must(fdgrid.New(120)).WithEnds(0, fdgrid.End{Kind: fdgrid.Neumann}, fdgrid.End{Kind: fdgrid.Dirichlet})),
	} {
		half := laplacianPower(t, g, 0.4)
		root := mat.NewDiagDense(g.Size(), g.Sample(func(x []float64) float64 { return 1.5 + 0.7*math.Cos(2*math.Pi*x[0]) }))
		for name, a := range map[string]*mat.Dense{
			"√a·G·√a": productOf(root, half, half, root), "√G·a·√G": productOf(half, root, root, half),
			"a·G": productOf(root, root, half, half), "G·a": productOf(half, half, root, root),
		} {
			t.Run(fmt.Sprint(name, g, g.Boundaries()), func(t *testing.T) {
				c := must(precond.NewOneTerm(funcOf(a, 1), g, nil))
				assert.Equal(t, 2, c.Products())
				assert.Equal(t, strings.Contains(name, "√"), c.Traits().Positive)
				assert.Less(t, c.Misfit(), 0.2)
				checkTraits(t, c)
				b := matrixfree.Instance{A: c}.RHS()
				assert.LessOrEqual(t, must(krylov.Solve(t.Context(), make([]float64, len(b)), funcOf(a, 1), b, c, nil)).Iterations, 16)
			})
		}
	}
}

func TestOneTermFindsTheOrderOfItsFactors(t *testing.T) {
	for kind, want := range map[int]string{0: "√a·G·√a", 1: "√a·G·√a", 3: "a·G", 4: "√G·a·√G", 5: "G·a"} {
		for seed := range uint64(4) {
			in := matrixfree.Kinds[kind].Make(64, seed)
			assert.Contains(t, must(precond.NewOneTerm(in.A, in.Grid, nil)).String(), ": "+want+",", seed)
		}
	}
}

func TestOneTermHasNoUnits(t *testing.T) {
	in := matrixfree.Kinds[0].Make(16, 1)
	a := columnsOf(t, 256, in.A.Apply)
	want := checkTraits(t, must(precond.NewOneTerm(funcOf(a, 1), in.Grid, nil)))
	for _, factor := range []float64{1e-170, -1e170} {
		got := columnsOf(t, 256, must(precond.NewOneTerm(funcOf(a, factor), in.Grid, nil)).Apply)
		got.Scale(math.Abs(factor), got)
		assert.True(t, mat.EqualApprox(want, got, 1e-9), "%g", factor)
	}
}

func TestOneTermTakesTinyGridsAndNullSpaces(t *testing.T) {
	for _, shape := range [][]int{{1}, {2}, {3}, {1, 9}, {2, 2}, {3, 1, 4}, {12, 10, 9}, {40, 33}} {
		for _, wall := range []fdgrid.Boundary{fdgrid.Periodic, fdgrid.Neumann, fdgrid.Dirichlet} {
			g := must(must(fdgrid.New(shape...)).WithBoundaries(wall))
			a := must(operators.NewElliptic(g, must(operators.LognormalMedium(g, 0.5, 0.2, 1)), nil))
			c, err := precond.NewOneTerm(a, g, nil)
			if g.Size() == 1 && wall != fdgrid.Dirichlet {
				require.ErrorIs(t, err, precond.ErrUnsuited)
				continue
			}
			require.NoError(t, err)
			b := g.Sample(func(x []float64) float64 { return math.Sin(100 * floats.Sum(x)) })
			result, err := krylov.Solve(t.Context(), make([]float64, len(b)), a, b, c, &krylov.Settings{AcceptInconsistent: true})
			require.NoError(t, err, "%v %v", shape, wall)
			assert.LessOrEqual(t, result.Iterations, 25, "%v %v", shape, wall)
		}
	}
}

func TestOneTermFollowsAnObliqueDirection(t *testing.T) {
	i := slices.IndexFunc(matrixfree.Awkward, func(k matrixfree.Kind) bool { return strings.HasSuffix(k.Name, "oblique") })
	in := matrixfree.Awkward[i].Make(96, 1)
	c := must(precond.NewOneTerm(in.A, in.Grid, nil))
	result, err := krylov.Solve(t.Context(), make([]float64, in.A.Size()), in.A, in.RHS(), c, nil)
	require.NoError(t, err)
	assert.LessOrEqual(t, result.Iterations, 22, "%v", c) // A symbol that is even along each axis needs 35.
}

// BenchmarkOneTerm reports the set-up, without its products, in FFT pairs of float64.
func BenchmarkOneTerm(b *testing.B) {
	in := matrixfree.Kinds[0].Make(512, 1)
	x := in.RHS()
	green := must(precond.NewGreen(must(operators.NewElliptic(in.Grid, slices.Repeat([]float64{1}, len(x)), nil)), in.Grid, nil))
	var setUp, product, pair time.Duration
	timed := func(total *time.Duration, work func() error) {
		start := time.Now()
		require.NoError(b, work())
		*total += time.Since(start)
	}
	for b.Loop() {
		timed(&setUp, func() error { _, err := precond.NewOneTerm(in.A, in.Grid, nil); return err })
		y := slices.Clone(x)
		for range 10 {
			timed(&product, func() error { return in.A.Apply(y, x) })
			timed(&pair, func() error { return green.Apply(y, x) })
		}
	}
	b.ReportMetric(float64(10*setUp-2*product)/float64(pair), "pairs")
}
