package operators_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

func TestFoveationMatchesItsSymbol(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for i, g := range waveGrids() {
		n := g.Size()
		mild := g.Sample(func([]float64) float64 { return g.Spacing()[0] * (0.5 + 1.5*rng.Float64()) })
		widths := [][]float64{mild, constant(n, 0.1), constant(n, 0)}
		if i == 5 {
			wild := positive(rng, n)
			wild[0], wild[1] = 0, 1e100
			widths = append(widths, wild)
		}
		for _, width := range widths {
			want, _ := ofSymbol(g, func(cell int, k []float64) complex128 {
				return complex(math.Exp(-width[cell]*width[cell]*floats.Dot(k, k)/2), 0)
			})
			requireMatrix(t, want, must(operators.NewFoveation(g, width, nil)), 2e-12)
			requireMatrix(t, want, must(operators.NewFoveation(g, width, &operators.FoveationSettings{Tolerance: 1e-4})), 2e-4)
		}
	}
}

func TestFoveationDoesNotDependOnUnits(t *testing.T) {
	g := grid(64, 64)
	width := must(operators.PaperFoveaWidth(g))
	assert.InEpsilon(t, 0.012, width[0], 1e-14)
	assert.InEpsilon(t, 0.003, width[32*64+32], 1e-14)
	x := noise(rand.New(rand.NewPCG(7, 8)), g.Size())
	want := product(t, must(operators.NewFoveation(g, width, nil)), x)
	for _, h := range []float64{1e-30, 1e30} {
		scaled := must(g.WithSpacing(h))
		requireClose(t, want, product(t, must(operators.NewFoveation(scaled, must(operators.PaperFoveaWidth(scaled)), nil)), x))
	}
}

func TestFoveationRejectsBadInput(t *testing.T) {
	reject := func(want error, width []float64, tolerance float64) {
		_, err := operators.NewFoveation(grid(4), width, &operators.FoveationSettings{Tolerance: tolerance})
		assert.ErrorIs(t, err, want)
	}
	reject(krylov.ErrShape, nil, 0)
	reject(krylov.ErrInvalid, constant(4, -1), 0)
	reject(krylov.ErrNotFinite, constant(4, math.Inf(1)), 0)
	reject(krylov.ErrInvalid, constant(4, 1), math.NaN())
	reject(krylov.ErrInvalid, constant(4, 1), 1e-20)
}
