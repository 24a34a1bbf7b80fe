package precond_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

func paper(shift float64, shape ...int) (*fdgrid.Grid, *operators.Elliptic) {
	g := must(fdgrid.New(shape...))
	return g, elliptic(g, must(operators.PaperMedium(g, 10, 2)), shift)
}

func TestProbeOnThePapersMedium(t *testing.T) {
	for i, c := range []struct {
		size  int
		shift float64
		noise probe.Noise
	}{{101, 0, probe.Gaussian}, {64, 0, probe.Rademacher}, {64, 1e-4, probe.Gaussian}, {64, 1e3, probe.Gaussian}} {
		g, a := paper(c.shift, c.size, c.size)
		p := must(precond.NewProbe(hide(a), g, &precond.ProbeSettings{Seed: uint64(i), Noise: c.noise}))
		assert.LessOrEqual(t, iterations(t, a, p), 19, "%+v", c)
		assert.Equal(t, 4+3, p.Products())
	}
}

func TestOrderCorrectionHelps(t *testing.T) {
	g, a := paper(0, 24, 24)
	count := func(order *float64) int {
		return iterations(t, a, must(precond.NewProbe(a, g, &precond.ProbeSettings{Modes: 5, Order: order})))
	}
	assert.Equal(t, count(new(2.0)), count(nil))
	assert.Less(t, count(nil), count(new(1.0)))
	assert.Less(t, count(new(1.0)), count(new(0.0)))
}

func TestProbeAdaptsToOtherOrders(t *testing.T) {
	g := must(fdgrid.New(16, 20))
	for _, order := range []float64{0.5, 1, 4} {
		power := must(symbol.NewBasis(g, &symbol.BasisSettings{
			Modes: 1, Terms: 1, Correction: symbol.Correction{Order: order, Weights: []float64{1, 5}, Shift: 0.3},
		}))
		a := must(symbol.NewExpansion(power, []float64{-7}))
		p := must(precond.NewProbe(a, g, &precond.ProbeSettings{Modes: 3, Order: &order}))
		assert.Less(t, p.Report().Misfit, 1e-9, "order %v", order)
	}
}

// masked is the null space of the vectors that vanish outside their first entries.
type masked int

func (m masked) Dim() int { return int(m) }

func (m masked) Remove(x []float64) error {
	clear(x[:m])
	return nil
}

func TestProbeUsesTheGivenNullSpace(t *testing.T) {
	g := must(fdgrid.New(60))
	a := must(operators.FromFunc(60, func(dst, x []float64) { floats.ScaleTo(dst[20:], 4, x[20:]) }, nil))
	p := must(precond.NewProbe(a, g, &precond.ProbeSettings{Modes: 1, Order: new(0.0), Terms: 1, NullSpace: masked(20)}))
	assert.Less(t, p.Report().Misfit, 1e-14)
	x := noise(60, 1)
	want := times(t, a, x)
	floats.Scale(1.0/16, want)
	assertClose(t, want, times(t, p, x), 1e-14)
}

func TestProbeInThreeDimensions(t *testing.T) {
	g := must(fdgrid.New(16, 12, 14))
	a := elliptic(g, must(operators.PaperMedium(g, 10, 1)), 0)
	p := must(precond.NewProbe(a, g, nil))
	assert.Equal(t, 5*5*5*7, p.Report().Unknowns)
	assert.Less(t, iterations(t, a, p), iterations(t, a, must(precond.NewGreen(a, g, nil))))
}

func TestProbeRefusesBadSettings(t *testing.T) {
	g, a := paper(0, 9, 9)
	build := func(g *fdgrid.Grid, s precond.ProbeSettings) error {
		_, err := precond.NewProbe(a, g, &s)
		return err
	}
	assert.ErrorContains(t, build(g, precond.ProbeSettings{Modes: 9, Terms: 3, Probes: 4}), "at least 10 probes")
	assert.NoError(t, build(g, precond.ProbeSettings{Probes: 1}))
	assert.ErrorContains(t, build(must(g.WithBoundaries(fdgrid.Dirichlet)), precond.ProbeSettings{Family: symbol.Chebyshev}), "walls")
	assert.ErrorIs(t, build(g, precond.ProbeSettings{Order: new(math.NaN())}), krylov.ErrNotFinite)
	for _, s := range []precond.ProbeSettings{{Modes: -1}, {Terms: -1}, {Probes: -1}, {Noise: 5}, {Order: new(1e9)}} {
		assert.ErrorIs(t, build(g, s), krylov.ErrInvalid, "%+v", s)
	}
}

// BenchmarkProbe sets the cost of the set-up beside that of the solve that it serves.
func BenchmarkProbe(b *testing.B) {
	for _, shape := range [][]int{{256, 256}, {1024, 1024}, {64, 64, 64}} {
		g, a := paper(0, shape...)
		p, x, y := must(precond.NewProbe(a, g, nil)), noise(g.Size(), 1), noise(g.Size(), 2)
		b.Run(g.String()+"/setup", func(b *testing.B) {
			for b.Loop() {
				must(precond.NewProbe(a, g, nil))
			}
		})
		b.Run(g.String()+"/apply", func(b *testing.B) {
			for b.Loop() {
				require.NoError(b, p.Apply(y, x))
			}
		})
		b.Run(g.String()+"/solve", func(b *testing.B) {
			var result krylov.Result
			for b.Loop() {
				result = must(krylov.Solve(b.Context(), y, a, x, p, nil))
			}
			b.ReportMetric(float64(result.Iterations), "iterations")
		})
	}
}

func ExampleNewProbe() {
	g, _ := fdgrid.New(64, 64)
	alpha, _ := operators.PaperMedium(g, 10, 2)
	a, _ := operators.NewElliptic(g, alpha, nil)

	c, err := precond.NewProbe(a, g, nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	report := c.Report()
	fmt.Printf("%d coefficients from %d probes\n", report.Unknowns, report.Probes)

	x, b := make([]float64, g.Size()), make([]float64, g.Size())
	b[0], b[2000] = 1, -1 // a source and a sink
	result, err := krylov.Solve(context.Background(), x, a, b, c, nil)
	fmt.Println("under 20 iterations:", err == nil && result.Iterations < 20)
	// Output:
	// 729 coefficients from 4 probes
	// under 20 iterations: true
}

func TestEveryBasisPreconditions(t *testing.T) {
	for _, shape := range [][]int{{128}, {32, 33}} {
		g, a := paper(0, shape...)
		green := iterations(t, a, must(precond.NewGreen(a, g, nil)))
		for family := range symbol.DiskNormalised + 1 {
			for bracket := range symbol.OnePlusNorm + 1 {
				p, err := precond.NewProbe(a, g, &precond.ProbeSettings{Family: family, Bracket: bracket, Modes: 5})
				if family >= symbol.Disk && len(shape) != 2 {
					assert.ErrorContains(t, err, "2-D")
					continue
				}
				assert.Less(t, iterations(t, a, must(p, err)), green, "%v %v %v", shape, family, bracket)
			}
		}
	}
}

func TestChebyshevInThreeDimensions(t *testing.T) {
	g, a := paper(0, 12, 11, 12)
	fourier := iterations(t, a, must(precond.NewProbe(a, g, nil)))
	chebyshev := iterations(t, a, must(precond.NewProbe(a, g, &precond.ProbeSettings{Family: symbol.Chebyshev})))
	assert.InEpsilon(t, fourier, chebyshev, 0.2)
}

func TestCustomBasisPreconditions(t *testing.T) {
	g := must(fdgrid.New(32, 32))
	alpha := func(x []float64) float64 { return math.Exp(2 * math.Sin(2*math.Pi*x[0])) }
	a := elliptic(g, g.Sample(alpha), 0)
	basis := must(symbol.NewCustomBasis(g,
		[]func([]float64) float64{func(x []float64) float64 { return 1 / alpha(x) }},
		[]func([]float64) complex128{func([]float64) complex128 { return 1 }}, &symbol.Correction{Order: -2}))
	p := must(precond.NewProbe(a, g, &precond.ProbeSettings{Basis: basis}))
	assert.Equal(t, 1, p.Report().Unknowns)
	assert.Less(t, 2*iterations(t, a, p), iterations(t, a, must(precond.NewGreen(a, g, nil))))
}

func TestBasisOfAnotherGridIsRefused(t *testing.T) {
	g, a := paper(0, 8, 12)
	_, err := precond.NewProbe(a, g, &precond.ProbeSettings{Basis: must(symbol.NewBasis(must(fdgrid.New(12, 8)), nil))})
	assert.ErrorIs(t, err, krylov.ErrShape)
	_, err = precond.NewProbe(a, g, &precond.ProbeSettings{Basis: &symbol.Basis{}})
	assert.ErrorIs(t, err, krylov.ErrInvalid)
}
