package matprobe_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

var draws = flag.Int("draws", 300, "the number of random problems in TestDefaultOnRandomProblems")

// A draw is a random problem, with the words to describe it.
type draw struct {
	*rand.Rand
	t    *testing.T
	text string
	unit float64 // of a conductance for each unit of area
}

func (d *draw) say(format string, args ...any) { d.text += fmt.Sprintf(", "+format, args...) }

// decades returns a number from 10^lo to 10^hi.
func (d *draw) decades(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*d.Float64()) }

func (d *draw) grid() *fdgrid.Grid {
	dims := []int{1, 2, 2, 2, 3, 3}[d.IntN(6)]
	shape, walls, spacing := make([]int, dims), make([]fdgrid.Boundary, dims), make([]float64, dims)
	unit, stretch := d.decades(-6, 2), float64(d.IntN(3))
	for axis := range shape {
		shape[axis] = 1 + d.IntN([]int{1000, 100, 22}[dims-1])
		if d.IntN(10) == 0 {
			shape[axis] = 1 + d.IntN(3)
		}
		walls[axis], spacing[axis] = fdgrid.Boundary(d.IntN(3)), unit*d.decades(0, stretch)
	}
	d.unit /= unit
	d.say("%v cells of %.2g, %v", shape, spacing, walls)
	g, err := fdgrid.New(shape...)
	require.NoError(d.t, err)
	g, err = g.WithSpacing(spacing...)
	require.NoError(d.t, err)
	g, err = g.WithBoundaries(walls...)
	require.NoError(d.t, err)
	for axis, n := range shape {
		if walls[axis] != fdgrid.Periodic && d.IntN(3) == 0 {
			lower, upper := d.end(), d.end()
			d.say("%v/%v on axis %d", lower, upper, axis)
			g = must(g.WithEnds(axis, lower, upper))
		}
		if d.IntN(8) == 0 {
			widths := floats.LogSpan(make([]float64, n+1), spacing[axis], spacing[axis]*d.decades(-1.5, 1.5))[:n]
			d.say("widths to %.2g on axis %d", widths[n-1], axis)
			g = must(g.WithWidths(axis, widths))
		}
	}
	return g
}

func (d *draw) end() fdgrid.End {
	return []fdgrid.End{{Kind: fdgrid.Dirichlet}, {Kind: fdgrid.Neumann}, {Kind: fdgrid.Robin, Beta: d.unit * d.decades(-2, 6)}}[d.IntN(3)]
}

// pattern returns a field with values from 0 to 1.
func (d *draw) pattern(g *fdgrid.Grid) []float64 {
	field, kind := make([]float64, g.Size()), []string{"noise", "layers", "blobs", "waves", "specks"}[d.IntN(5)]
	d.say(kind)
	switch kind {
	case "noise":
		for i := range field {
			field[i] = d.Float64()
		}
	case "layers":
		axis, seed := d.IntN(g.Dims()), d.Uint64()
		thickness := g.Spacing()[axis] * float64(1+d.IntN(6))
		field = g.Sample(func(x []float64) float64 { return rand.New(rand.NewPCG(seed, uint64(x[axis]/thickness))).Float64() })
	case "specks":
		background := float64(d.IntN(2))
		field = slices.Repeat([]float64{background}, len(field))
		for range 1 + d.IntN(5) {
			field[d.IntN(len(field))] = 1 - background
		}
	default:
		cubes, err := fdgrid.New(g.Shape()...)
		require.NoError(d.t, err)
		field, err = operators.LognormalMedium(cubes, 1, map[string]float64{"blobs": 0.03, "waves": 0.2}[kind], d.Uint64())
		require.NoError(d.t, err)
		least, greatest := slices.Min(field), slices.Max(field)
		for i, v := range field {
			field[i] = math.Log(v/least) / max(math.Log(greatest/least), 1e-9)
		}
	}
	return field
}

func (d *draw) medium(g *fdgrid.Grid, unit float64) []float64 {
	alpha, contrast, threshold := d.pattern(g), d.decades(0, 8), 0.2+0.6*d.Float64()
	twoPhases := d.IntN(2) == 0
	d.say("contrast %.1e, two phases %v", contrast, twoPhases)
	for i, v := range alpha {
		if twoPhases {
			v = math.Floor(v + threshold)
		}
		alpha[i] = unit * math.Pow(contrast, v)
	}
	if d.IntN(3) == 0 {
		level := 0.6 * d.Float64()
		d.say("zeros below %.2f of", level)
		for i, v := range d.pattern(g) {
			if v < level {
				alpha[i] = 0
			}
		}
	}
	return alpha
}

func (d *draw) operator() *operators.Elliptic {
	unit := d.decades(-16, 4)
	d.unit = unit
	g := d.grid()
	alpha, settings := d.medium(g, unit), &operators.EllipticSettings{}
	relative := d.decades(-4, 8)
	switch shift := relative * unit / math.Pow(slices.Max(g.Spacing()), 2); d.IntN(4) {
	case 0:
		d.say("shift %.1e", relative)
		settings.Shift = shift
	case 1:
		d.say("shift %.1e on", relative)
		settings.ShiftField = d.pattern(g)
		for i, v := range settings.ShiftField {
			settings.ShiftField[i] = shift * max(0, 2*v-1)
		}
	}
	a, err := operators.NewElliptic(g, alpha, settings)
	require.NoError(d.t, err, d.text)
	return a
}

// rhs returns noise, a point source, or a product with A, without its part in the null space.
func (d *draw) rhs(a *operators.Elliptic) []float64 {
	b, kind := make([]float64, a.Size()), []string{"noise", "point", "product"}[d.IntN(3)]
	if !a.Grid().IsUniform() { // whose range is not open to us
		kind = "product"
	}
	d.say("b is %s", kind)
	for i := range b {
		b[i] = d.NormFloat64()
	}
	switch kind {
	case "point":
		clear(b)
		b[d.IntN(len(b))] = 1
	case "product":
		require.NoError(d.t, a.Apply(b, b))
	}
	if null := a.NullSpace(); null != nil {
		require.NoError(d.t, null.Remove(b))
	}
	return b
}

// assembledResidual returns ‖b − Ax‖, and ε‖|A||x|‖, which is about what rounding x
// or the entries of A adds to it.
func assembledResidual(a *operators.Elliptic, x, b []float64) (residual, rounding float64) {
	r, magnitude := slices.Clone(b), make([]float64, len(b))
	a.CSR().DoNonZero(func(i, j int, v float64) {
		r[i] -= v * x[j]
		magnitude[i] += math.Abs(v * x[j])
	})
	return floats.Norm(r, 2), 0x1p-52 * floats.Norm(magnitude, 2)
}

// The default never claims a false success. It may give up, with a named error, only
// where rounding x to float64 alone would about break the tolerance.
func TestDefaultOnRandomProblems(t *testing.T) {
	onRandomProblems(t, 200, func(a *operators.Elliptic) (named, error) { return precond.NewAuto(a, a.Grid(), nil) })
}

// The same holds for both forms of aggregation, with no fallback.
func TestAggregationOnRandomProblems(t *testing.T) {
	for single, slow := range map[bool]int{true: 40, false: 80} {
		onRandomProblems(t, slow, func(a *operators.Elliptic) (named, error) {
			return precond.NewAggregation(a, a.Grid(), &precond.AggregationSettings{Single: single})
		})
	}
}

type named interface {
	krylov.Preconditioner
	Name() string
}

func onRandomProblems(t *testing.T, many int, build func(a *operators.Elliptic) (named, error)) {
	const tolerance = 1e-8
	var failed, slow int
	for seed := range *draws {
		d := &draw{Rand: rand.New(rand.NewPCG(uint64(seed), 6)), t: t, text: fmt.Sprint("draw ", seed)}
		a := d.operator()
		b, x := d.rhs(a), make([]float64, a.Size())
		c, err := build(a)
		if !assert.NoError(t, err, d.text) {
			continue
		}
		result, err := krylov.Solve(t.Context(), x, a, b, c, nil)
		residual, rounding := assembledResidual(a, x, b)
		norm := floats.Norm(b, 2)
		d.say("%s then %v: %d iterations, residual %.1e, rounding %.1e", c.Name(), result.Fallback != nil, result.Iterations, residual/norm, rounding/norm)
		if err == nil {
			assert.LessOrEqual(t, residual, tolerance*norm+rounding, d.text)
		} else {
			failed++
			t.Logf("%s: %v", d.text, err)
			assert.ErrorIs(t, err, krylov.ErrNotConverged, d.text)
			assert.Greater(t, rounding, tolerance*norm, d.text)
		}
		if result.Iterations > many {
			slow++
			t.Log("slow:", d.text)
		}
	}
	t.Logf("of %d draws, %d ended with an error and %d took over %d iterations", *draws, failed, slow, many)
	assert.LessOrEqual(t, failed, *draws/25)
	assert.LessOrEqual(t, slow, *draws/50)
}
