package operators_test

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
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// assemble writes out the definition of the operator, face by face.
func assemble(g *fdgrid.Grid, alpha, sigma []float64) *sparse.COO {
	n := g.Size()
	a := sparse.NewCOO(n, n, nil, nil, nil)
	for i, s := range sigma {
		a.Set(i, i, s)
	}
	stride := n
	for axis, cells := range g.Shape() {
		stride /= cells
		h, boundary := g.Spacing()[axis], g.Boundaries()[axis]
		for i := range n {
			at := i / stride % cells
			for _, step := range []int{-1, 1} {
				if inside := at+step >= 0 && at+step < cells; inside || boundary == fdgrid.Periodic {
					if j := i + ((at+step+cells)%cells-at)*stride; j != i {
						w := 2 / (1/alpha[i] + 1/alpha[j]) / (h * h)
						a.Set(i, i, w)
						a.Set(i, j, -w)
					}
				} else if boundary == fdgrid.Dirichlet {
					a.Set(i, i, 2*alpha[i]/(h*h))
				}
			}
		}
	}
	return a
}

func TestStencilAndCSRMatchTheDefinition(t *testing.T) {
	shapes := [][]int{{101, 101}, {200, 170}, {9, 101, 40}, {40000}}
	for _, p := range []int{1, 2, 3, 9, 101} {
		shapes = append(shapes, []int{p})
		for _, q := range []int{1, 2, 3, 9} {
			shapes = append(shapes, []int{p, q}, []int{q, p}, []int{q, p, 2}, []int{1, q, p}, []int{p, q, 1})
		}
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for _, shape := range shapes {
		t.Run(fmt.Sprint(shape), func(t *testing.T) {
			g := grid(shape...)
			checkAgainstDefinition(t, rng, g, nil)

			boundaries := make([]fdgrid.Boundary, len(shape))
			for axis := range boundaries {
				boundaries[axis] = fdgrid.Boundary(rng.IntN(3))
			}
			g = must(must(g.WithBoundaries(boundaries...)).WithSpacing([]float64{0.3, 0.2, 0.7}[:len(shape)]...))
			checkAgainstDefinition(t, rng, g, [][]float64{nil, positive(rng, g.Size())}[rng.IntN(2)])
		})
	}
}

func checkAgainstDefinition(t *testing.T, rng *rand.Rand, g *fdgrid.Grid, sigma []float64) {
	n := g.Size()
	alpha, x := positive(rng, n), noise(rng, n)
	a := must(operators.NewElliptic(g, alpha, &operators.EllipticSettings{ShiftField: sigma}))

	want, wantDiagonal := make([]float64, n), make([]float64, n)
	assemble(g, alpha, sigma).DoNonZero(func(i, j int, v float64) {
		want[i] += v * x[j]
		if i == j {
			wantDiagonal[i] += v
		}
	})
	requireClose(t, want, product(t, a, x))
	diagonal := constant(n, math.NaN())
	require.NoError(t, a.Diagonal(diagonal))
	requireClose(t, wantDiagonal, diagonal)

	csr, got := a.CSR(), make([]float64, n)
	csr.MulVecTo(got, false, x)
	requireClose(t, want, got)
	previous := -1
	csr.DoNonZero(func(i, j int, _ float64) {
		if i*n+j <= previous {
			t.Fatalf("row %d is unsorted or repeats column %d", i, j)
		}
		previous = i*n + j
	})

	stored := must(operators.FromCSR(csr))
	requireClose(t, want, product(t, stored, x))
	assert.Equal(t, a.Traits(), stored.Traits())
	assert.Equal(t, a.NullSpace(), stored.NullSpace())
	assert.Equal(t, sigma == nil && !slices.Contains(g.Boundaries(), fdgrid.Dirichlet), a.NullSpace() != nil)
}

// For α = 2 + cos 2πs and u = cos 2πs with s = Σx, −∇·(α∇u) = 4π²d (2 cos 2πs + cos 4πs).
func TestSecondOrder(t *testing.T) {
	const sigma = 3
	wave := func(x []float64) float64 { return math.Cos(2 * math.Pi * floats.Sum(x)) }
	for d := 1; d <= 3; d++ {
		truncation := func(cells int) float64 {
			g := grid(slices.Repeat([]int{cells}, d)...)
			a := must(operators.NewEllipticFunc(g, func(x []float64) float64 { return 2 + wave(x) }, &operators.EllipticSettings{Shift: sigma}))
			want := g.Sample(func(x []float64) float64 {
				u := wave(x)
				return 4*math.Pi*math.Pi*float64(d)*(2*u+2*u*u-1) + sigma*u
			})
			return floats.Distance(want, product(t, a, g.Sample(wave)), math.Inf(1))
		}
		assert.InDelta(t, 2, math.Log2(truncation(24)/truncation(48)), 0.05, "%d dimensions", d)
	}
}

// For α = 1 + x, −(αu′)′ + u = f has the solutions sin πx and cos πx between walls.
func TestSecondOrderBetweenWalls(t *testing.T) {
	for boundary, phase := range map[fdgrid.Boundary]float64{fdgrid.Dirichlet: 0, fdgrid.Neumann: math.Pi / 2} {
		u := func(x []float64) float64 { return math.Sin(math.Pi*x[0] + phase) }
		f := func(x []float64) float64 {
			return (math.Pi*math.Pi*(1+x[0])+1)*u(x) - math.Pi*math.Cos(math.Pi*x[0]+phase)
		}
		solutionError := func(cells int) float64 {
			g := must(grid(cells).WithBoundaries(boundary))
			a := must(operators.NewEllipticFunc(g, func(x []float64) float64 { return 1 + x[0] }, &operators.EllipticSettings{Shift: 1}))
			var got mat.VecDense
			require.NoError(t, got.SolveVec(a.CSR().ToDense(), mat.NewVecDense(cells, g.Sample(f))))
			return floats.Distance(g.Sample(u), got.RawVector().Data, math.Inf(1))
		}
		assert.InDelta(t, 2, math.Log2(solutionError(40)/solutionError(80)), 0.05, "%v", boundary)
	}
}

func TestAlternatingVectorIsNoNullVector(t *testing.T) {
	a := must(operators.NewElliptic(grid(8), constant(8, 1), nil))
	assert.Equal(t, slices.Repeat([]float64{256, -256}, 4), product(t, a, slices.Repeat([]float64{1, -1}, 4)))
	assert.Equal(t, constant(8, 0), product(t, a, constant(8, 7)))
}

func TestCoefficientScalesTheProduct(t *testing.T) {
	rng, g := rand.New(rand.NewPCG(3, 4)), grid(9, 7)
	alpha, x := positive(rng, g.Size()), noise(rng, g.Size())
	want := product(t, must(operators.NewElliptic(g, alpha, nil)), x)
	for _, scale := range []float64{1e-200, 1e-30, 1e30, 1e200} {
		scaled := floats.ScaleTo(make([]float64, len(alpha)), scale, alpha)
		got := product(t, must(operators.NewElliptic(g, scaled, nil)), x)
		floats.Scale(1/scale, got)
		requireClose(t, want, got)
	}
}

func TestEllipticOffersItsFacesAndKeepsNoInput(t *testing.T) {
	alpha, sigma := []float64{1, 3}, []float64{1, 0}
	a := must(operators.NewElliptic(grid(2), alpha, &operators.EllipticSettings{Shift: 2, ShiftField: sigma}))
	alpha[0], sigma[0] = 100, 100
	faces, _ := core.Ask[*stencil.Faces](a)
	assert.Equal(t, &stencil.Faces{Mesh: mesh.Of(grid(2)), Weight: [][]float64{{6, 6}}, Shift: []float64{3, 2}}, faces)

	unshifted := must(operators.NewElliptic(grid(2), alpha, &operators.EllipticSettings{ShiftField: []float64{0, 0}}))
	assert.NotNil(t, unshifted.NullSpace())
}

func TestEllipticNamesBadInput(t *testing.T) {
	g, ones := grid(3, 4), constant(12, 1)
	with := func(v float64) []float64 { return slices.Concat(ones[:6], []float64{v}, ones[7:]) }
	for _, c := range []struct {
		alpha    []float64
		settings operators.EllipticSettings
		kind     error
		text     string
	}{
		{alpha: with(math.NaN()), kind: krylov.ErrNotFinite, text: "NaN at cell (1, 2)"},
		{alpha: with(math.Inf(1)), kind: krylov.ErrNotFinite, text: "Inf at cell (1, 2)"},
		{alpha: with(-1), kind: krylov.ErrInvalid, text: "negative, -1, at cell (1, 2)"},
		{alpha: append(with(1e-320)[1:], 0), kind: krylov.ErrInvalid, text: "underflows"},
		{alpha: with(1e308), kind: krylov.ErrNotFinite, text: "overflows"},
		{alpha: with(1e-320), kind: krylov.ErrInvalid, text: "underflows"},
		{alpha: ones[1:], kind: krylov.ErrShape, text: "11 values, but the 3x4 grid"},
		{ones, operators.EllipticSettings{Shift: -1}, krylov.ErrInvalid, "shift"},
		{ones, operators.EllipticSettings{Shift: math.NaN()}, krylov.ErrNotFinite, "shift"},
		{ones, operators.EllipticSettings{ShiftField: with(-2)}, krylov.ErrInvalid, "cell (1, 2)"},
		{ones, operators.EllipticSettings{ShiftField: with(math.NaN())}, krylov.ErrNotFinite, "cell (1, 2)"},
		{ones, operators.EllipticSettings{ShiftField: ones[1:]}, krylov.ErrShape, "shift"},
	} {
		_, err := operators.NewElliptic(g, c.alpha, &c.settings)
		assert.ErrorIs(t, err, c.kind)
		assert.ErrorContains(t, err, c.text)
	}
	_, err := operators.NewElliptic(nil, ones, nil)
	assert.ErrorIs(t, err, krylov.ErrInvalid)
	_, err = operators.NewEllipticFunc(g, nil, nil)
	assert.ErrorIs(t, err, krylov.ErrInvalid)
}

func BenchmarkElliptic(b *testing.B) {
	g := grid(1024, 1024)
	alpha, dst := must(operators.PaperMedium(g, 10, 2)), make([]float64, g.Size())
	a := must(operators.NewElliptic(g, alpha, nil))
	csr := a.CSR()
	stored := must(operators.FromCSR(csr))
	for _, c := range []struct {
		name string
		run  func() error
	}{
		{"build", func() error { _, err := operators.NewElliptic(g, alpha, nil); return err }},
		{"stencil", func() error { return a.Apply(dst, alpha) }},
		{"FromCSR", func() error { return stored.Apply(dst, alpha) }},
		{"sparse.CSR", func() error { csr.MulVecTo(dst, false, alpha); return nil }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				require.NoError(b, c.run())
			}
		})
	}
}
