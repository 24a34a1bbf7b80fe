package symbol_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/symbol"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func noise(n int, seed uint64) []float64 {
	x := make([]float64, n)
	vec.Default.Gaussian(x, seed, 0)
	return x
}

// indices lists the points of a box in C order.
func indices(shape []int, limit int) [][]int {
	all := [][]int{nil}
	for _, n := range shape {
		var grown [][]int
		for _, head := range all {
			for i := range min(n, limit) {
				grown = append(grown, append(slices.Clone(head), i))
			}
		}
		all = grown
	}
	return all
}

// byDefinition sums c·eⱼ(x)·u(x+sₖ) cell by cell.
func byDefinition(shape []int, s symbol.BasisSettings, c, u []float64) []float64 {
	out := make([]float64, len(u))
	cells := indices(shape, math.MaxInt)
	for _, shift := range indices(shape, s.Terms) {
		moved := 0
		for a, n := range shape {
			if shift[a] -= (min(n, s.Terms) - 1) / 2; shift[a] != 0 {
				moved++
			}
		}
		if s.Star && moved > 1 {
			continue
		}
		for _, mode := range indices(shape, s.Modes) {
			for i, cell := range cells {
				e, at := c[0], 0
				for a, n := range shape {
					wave := math.Cos
					if mode[a] > 0 && mode[a]%2 == 0 {
						wave = math.Sin
					}
					e *= wave(2 * math.Pi * float64((mode[a]+1)/2*cell[a]) / float64(n))
					at = at*n + (cell[a]+shift[a]+n)%n
				}
				out[i] += e * u[at]
			}
			c = c[1:]
		}
	}
	return out
}

func TestExpansionMatchesItsDefinition(t *testing.T) {
	shapes := [][]int{{1}, {2}, {3}, {8}, {17001}, {9, 2}, {1, 9}, {9, 1}, {3, 601}, {5, 1, 4}, {4, 3, 7}}
	for _, shape := range shapes {
		for _, s := range []symbol.BasisSettings{{Modes: 1, Terms: 1}, {Modes: 4, Terms: 2}, {Modes: 5, Terms: 3}, {Modes: 3, Terms: 5, Star: true}} {
			g := must(fdgrid.New(shape...))
			b := must(symbol.NewBasis(g, &s))
			c, u, v := noise(b.Len(), 1), noise(g.Size(), 2), noise(g.Size(), 3)
			e, want := must(symbol.NewExpansion(b, c)), byDefinition(shape, s, c, u)
			got := slices.Clone(u)
			require.NoError(t, e.Apply(got, got))
			assert.Less(t, floats.Distance(want, got, math.Inf(1)), 1e-11, "%v %+v", shape, s)
			require.NoError(t, e.ApplyTranspose(got, v))
			assert.InDelta(t, floats.Dot(want, v), floats.Dot(got, u), 1e-9, "%v %+v", shape, s)
		}
	}
}

func TestCorrectionScalesPlaneWaves(t *testing.T) {
	g := must(must(fdgrid.New(6, 9)).WithSpacing(0.5, 2))
	wave := g.Sample(func(x []float64) float64 { return math.Cos(2 * math.Pi * (2*x[0]/3 + x[1]/18)) })
	square := 0.7 + math.Pow(2*math.Sin(2*math.Pi/6)/0.5, 2) + math.Pow(2*math.Sin(math.Pi/9)/2, 2)
	for _, order := range []float64{-2, -0.7, 0, 1, 2} {
		b := must(symbol.NewBasis(g, &symbol.BasisSettings{Terms: 1, Correction: symbol.Correction{Order: order, Shift: 0.7}}))
		got := make([]float64, g.Size())
		require.NoError(t, b.ApplyTerm(got, 0, wave))
		floats.Scale(math.Pow(square, -order/2), got)
		assert.InDeltaSlice(t, wave, got, 1e-12, "order %v", order)
	}
}

func TestBadInput(t *testing.T) {
	g := must(fdgrid.New(200, 200))
	build := func(g *fdgrid.Grid, s symbol.BasisSettings) error {
		_, err := symbol.NewBasis(g, &s)
		return err
	}
	corrected := func(c symbol.Correction) error { return build(g, symbol.BasisSettings{Correction: c}) }
	assert.ErrorIs(t, build(nil, symbol.BasisSettings{}), krylov.ErrInvalid)
	assert.ErrorContains(t, build(must(g.WithBoundaries(fdgrid.Neumann)), symbol.BasisSettings{}), "periodic")
	assert.ErrorIs(t, build(g, symbol.BasisSettings{Modes: -1}), krylov.ErrInvalid)
	assert.ErrorContains(t, build(g, symbol.BasisSettings{Modes: math.MaxInt, Terms: math.MaxInt}), "limit")
	assert.ErrorIs(t, corrected(symbol.Correction{Order: math.NaN()}), krylov.ErrNotFinite)
	assert.ErrorIs(t, corrected(symbol.Correction{Order: 1000}), krylov.ErrInvalid)
	assert.ErrorIs(t, corrected(symbol.Correction{Shift: -1}), krylov.ErrInvalid)
	assert.ErrorIs(t, corrected(symbol.Correction{Weights: []float64{1}}), krylov.ErrShape)

	b, x := must(symbol.NewBasis(g, nil)), make([]float64, g.Size())
	assert.ErrorIs(t, b.ApplyTerm(x, b.Len(), x), krylov.ErrInvalid)
	assert.ErrorIs(t, b.ApplyTerm(x[1:], 0, x), krylov.ErrShape)
	_, err := symbol.NewExpansion(b, x)
	assert.ErrorIs(t, err, krylov.ErrShape)
	_, err = symbol.NewExpansion(&symbol.Basis{}, nil)
	assert.ErrorIs(t, err, krylov.ErrInvalid)
}

// With one mode and three terms, the basis is the shifts by −1, 0 and 1.
func ExampleNewExpansion() {
	g, _ := fdgrid.New(5)
	basis, _ := symbol.NewBasis(g, &symbol.BasisSettings{Modes: 1, Terms: 3})
	difference, _ := symbol.NewExpansion(basis, []float64{-1, 2, -1})

	u := []float64{0, 1, 4, 9, 16}
	if err := difference.Apply(u, u); err != nil {
		fmt.Println(err)
	}
	fmt.Println(u)
	// Output: [-17 -2 -2 -2 23]
}

func TestZeroValuesAreEmpty(t *testing.T) {
	for _, b := range []*symbol.Basis{nil, {}} {
		rows, cols := b.Dims()
		assert.Zero(t, b.Len()+rows+cols)
		assert.ErrorIs(t, b.ApplyTerm(nil, 0, nil), krylov.ErrInvalid)
	}
	for _, e := range []*symbol.Expansion{nil, {}} {
		assert.Zero(t, e.Size())
		assert.ErrorIs(t, e.Apply(nil, nil), krylov.ErrInvalid)
		assert.ErrorIs(t, e.ApplyTranspose(nil, nil), krylov.ErrInvalid)
	}
	for _, d := range []*symbol.Discrete{nil, {}} {
		assert.Zero(t, d.Trace())
		assert.ErrorIs(t, d.Adjoint().Apply(nil, nil), krylov.ErrInvalid)
	}
}
