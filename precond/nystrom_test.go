package precond_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/matrixfree"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

// withSpectrum returns a random symmetric matrix with the given eigenvalues.
func withSpectrum(n int, eigenvalue func(i int) float64) *mat.Dense {
	rng, noise, values := rand.New(rand.NewPCG(1, 2)), make([]float64, n*n), make([]float64, n)
	for i := range noise {
		noise[i], values[i%n] = rng.NormFloat64(), eigenvalue(i%n)
	}
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(mat.NewDense(n, n, noise))
	qr.QTo(&q)
	return productOf(&q, mat.NewDiagDense(n, values), q.T())
}

func TestNystromPicksItsRank(t *testing.T) {
	for name, c := range map[string]struct {
		eigenvalue  func(i int) float64
		least, most int
		spread      float64
	}{
		"fast decay":   {func(i int) float64 { return 1e-5 + math.Pow(0.5, float64(i)) }, 14, 40, 10},
		"slow decay":   {func(i int) float64 { return 1e-4 + math.Pow(1+float64(i), -2.5) }, 20, 80, 20},
		"repeated":     {func(i int) float64 { return 1e-5 + math.Pow(0.1, float64(i/4)) }, 16, 60, 20},
		"no gap":       {func(i int) float64 { return 1 + float64(i)/50 }, 1, 24, 5},
		"the identity": {func(int) float64 { return 3 }, 1, 10, 1.001},
	} {
		a := withSpectrum(160, c.eigenvalue)
		for _, factor := range []float64{1, -1e-150} {
			p := must(precond.NewNystrom(funcOf(a, factor), nil))
			assert.GreaterOrEqual(t, p.Products(), c.least, name)
			assert.LessOrEqual(t, p.Products(), c.most, name)
			m := checkTraits(t, p)
			m.Scale(math.Abs(factor), m)
			assert.Less(t, spreadOf(t, m, a), c.spread, name)
		}
	}
}

func TestNystromTakesAHigherRankForManySolves(t *testing.T) {
	a := funcOf(withSpectrum(200, func(i int) float64 { return 1e-5 + math.Pow(1+float64(i), -2) }), 1)
	one, many := must(precond.NewNystrom(a, nil)), must(precond.NewNystrom(a, &precond.NystromSettings{Solves: 50}))
	assert.Greater(t, many.Products(), one.Products())
	assert.Equal(t, 13, must(precond.NewNystrom(a, &precond.NystromSettings{Rank: 12})).Products(), "one more tests the symmetry")
}

func TestNystromSolvesTinyAndSingularSystems(t *testing.T) {
	for _, n := range []int{1, 2, 3, 7, 60} {
		a := funcOf(withSpectrum(n, func(i int) float64 { return max(0, 9-float64(i)) }), 1)
		b, x := make([]float64, n), make([]float64, n)
		require.NoError(t, a.Apply(b, slices.Repeat([]float64{1}, n)))
		for _, rank := range []int{0, 100} {
			_, err := krylov.Solve(t.Context(), x, a, b, must(precond.NewNystrom(a, &precond.NystromSettings{Rank: rank})), &krylov.Settings{Tolerance: 1e-5})
			require.NoError(t, err, "%d %d", n, rank)
		}
	}
}

func TestNystromRefuses(t *testing.T) {
	indefinite := withSpectrum(50, func(i int) float64 { return float64(i) - 9.5 })
	lopsided := withSpectrum(50, func(int) float64 { return 1 })
	lopsided.Set(3, 7, 0.5)
	for _, a := range []*mat.Dense{indefinite, lopsided, mat.NewDense(5, 5, nil)} {
		_, err := precond.NewNystrom(funcOf(a, 1), nil)
		assert.ErrorIs(t, err, precond.ErrUnsuited)
	}
	for _, s := range []precond.NystromSettings{{Rank: -1}, {Rank: 1 << 20}, {Solves: -1}} {
		_, err := precond.NewNystrom(funcOf(indefinite, 1), &s)
		assert.ErrorIs(t, err, krylov.ErrInvalid)
	}
}

func TestADiagonalThatIsNotConfirmedIsNotUsed(t *testing.T) {
	kernel := matrixfree.Kinds[slices.IndexFunc(matrixfree.Kinds, func(k matrixfree.Kind) bool { return strings.Contains(k.Name, "scattered") })].Make(20, 1)
	for _, g := range []*fdgrid.Grid{nil, must(fdgrid.New(20, 20))} {
		c := must(precond.NewJacobi(kernel.A, g))
		d := slices.Repeat([]float64{1}, 400)
		require.NoError(t, c.Apply(d, d))
		assert.Positive(t, d[0])
		assert.Equal(t, slices.Min(d), slices.Max(d))
		assert.LessOrEqual(t, c.Products(), 60)
	}
}
