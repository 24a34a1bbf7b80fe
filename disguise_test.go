package matprobe_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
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

// A disguised is a diffusion as a user might assemble it.
type disguised struct {
	a     *mat.Dense
	b     []float64
	shape []int
	// want solves it. If it floats, that is up to a constant.
	want   []float64
	floats bool
	digits int
	steps  []string
}

// diffusion assembles a random one with unit cells. Its walls are periodic, insulating, or grounded on a face or a node.
func diffusion(rng *rand.Rand) *disguised {
	d := &disguised{shape: [][]int{{30 + rng.IntN(60)}, {6 + rng.IntN(12), 6 + rng.IntN(12)}, {4 + rng.IntN(3), 5 + rng.IntN(3), 4 + rng.IntN(4)}}[rng.IntN(3)], floats: true, digits: 17}
	n := 1
	for _, cells := range d.shape {
		n *= cells
	}
	d.a, d.b = mat.NewDense(n, n, nil), make([]float64, n)
	alpha, spread := make([]float64, n), rng.Float64()
	for i := range n {
		alpha[i], d.b[i] = math.Exp(spread*rng.NormFloat64()), rng.NormFloat64()
	}
	add := func(i, j int, v float64) { d.a.Set(i, j, d.a.At(i, j)+v) }
	stride := n
	for _, cells := range d.shape {
		stride /= cells
		wraps, walls := rng.IntN(3) == 0, [2]float64{float64(rng.IntN(5) / 2), float64(rng.IntN(5) / 2)}
		for i := range n {
			at := i / stride % cells
			if j := i + ((at+1)%cells-at)*stride; j > i || wraps {
				w := 2 / (1/alpha[i] + 1/alpha[j])
				add(i, i, w)
				add(j, j, w)
				add(i, j, -w)
				add(j, i, -w)
			}
			if end := slices.Index([]int{0, cells - 1}, at); end >= 0 && !wraps && walls[end] > 0 {
				add(i, i, walls[end]*alpha[i])
				d.floats = false
			}
		}
	}
	return d
}

// fix gives some unknowns a value, in one of the usual ways.
func (d *disguised) fix(rng *rand.Rand) {
	n, last := len(d.b), d.shape[len(d.shape)-1]
	pin, share := rng.IntN(n), 0.2*rng.Float64()
	where, how := rng.IntN(3), rng.IntN(3)
	penalty := math.Pow10(8 + rng.IntN(23))
	for i := range n {
		if i != pin && (where == 0 || where == 1 && rng.Float64() > share) || where == 2 && i%last%(last-1) > 0 {
			continue
		}
		value := 50 + rng.Float64()
		if how == 0 {
			d.a.Set(i, i, d.a.At(i, i)+penalty)
			d.b[i] = penalty * value
			continue
		}
		for j := range n {
			if d.a.Set(i, j, 0); how == 2 {
				d.b[j] -= d.a.At(j, i) * value
				d.a.Set(j, i, 0)
			}
		}
		d.a.Set(i, i, 1)
		d.b[i] = value
	}
	d.floats = false
	d.steps = append(d.steps, []string{"a pin", "scattered cells", "two walls"}[where]+" by "+[]string{"penalty", "identity rows", "cleared rows and columns"}[how])
}

func (d *disguised) scaleRows(name string, factor func(i int) float64) {
	for i := range d.b {
		f := factor(i)
		floats.Scale(f, d.a.RawRowView(i))
		d.b[i] *= f
	}
	d.steps = append(d.steps, name)
}

func (d *disguised) round() {
	d.a.Apply(func(_, _ int, v float64) float64 {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', d.digits-1, 64), 64)
		return v
	}, d.a)
}

// solveDensely sets want. A floating system gets one unknown pinned.
func (d *disguised) solveDensely(t *testing.T) {
	a, b := mat.DenseCopyOf(d.a), slices.Clone(d.b)
	for i := range b {
		b[i] /= d.a.At(i, i)
		floats.Scale(1/d.a.At(i, i), a.RawRowView(i))
	}
	if d.floats {
		clear(a.RawRowView(0))
		a.Set(0, 0, 1)
	}
	var x mat.VecDense
	require.NoError(t, x.SolveVec(a, mat.NewVecDense(len(b), b)))
	d.want = x.RawVector().Data
}

func disguise(t *testing.T, rng *rand.Rand) *disguised {
	d := diffusion(rng)
	if rng.IntN(3) > 0 {
		d.fix(rng)
	}
	if d.floats {
		floats.AddConst(-floats.Sum(d.b)/float64(len(d.b)), d.b)
	}
	unit := math.Pow10(rng.IntN(25) - 12)
	for name, factor := range slices.All([]func(i int) float64{
		func(i int) float64 { return map[bool]float64{true: 1, false: unit}[d.a.At(i, i) == 1] },
		func(i int) float64 { return map[bool]float64{true: 1, false: -1}[d.a.At(i, i) == 1] },
		func(int) float64 { return float64(1 - 2*rng.IntN(2)) },
		func(int) float64 { return math.Exp(3 * rng.NormFloat64()) },
		func(i int) float64 { return 1 / d.a.At(i, i) },
	}) {
		if rng.IntN(3) == 0 {
			d.scaleRows([]string{"other units", "negated", "random signs", "random volumes", "unit diagonal"}[name], factor)
		}
	}
	d.solveDensely(t)
	if rng.IntN(3) == 0 {
		d.digits = 6 + rng.IntN(10)
		d.round()
		if d.steps = append(d.steps, fmt.Sprint(d.digits, " digits")); !d.floats {
			d.solveDensely(t)
		}
	}
	return d
}

func (d *disguised) errorOf(x []float64) float64 {
	difference, want := floats.SubTo(make([]float64, len(x)), x, d.want), slices.Clone(d.want)
	if d.floats {
		floats.AddConst(-floats.Sum(difference)/float64(len(x)), difference)
		floats.AddConst(-floats.Sum(want)/float64(len(x)), want)
	}
	return floats.Norm(difference, math.Inf(1)) / floats.Norm(want, math.Inf(1))
}

// allowedError is what the tolerance allows, or the digits of a singular matrix.
func (d *disguised) allowedError() float64 {
	if d.floats {
		return max(1e-5, math.Pow10(3-d.digits))
	}
	return 1e-5
}

func (d *disguised) function(t *testing.T) krylov.Operator {
	n := len(d.b)
	a, err := operators.FromFunc(n, func(dst, x []float64) { mat.NewVecDense(n, dst).MulVec(d.a, mat.NewVecDense(n, x)) }, nil)
	require.NoError(t, err)
	return a
}

func eachDisguise(t *testing.T, check func(d *disguised, m *operators.Matrix, label string)) {
	for seed := range uint64(disguises) {
		d := disguise(t, rand.New(rand.NewPCG(11, seed)))
		m, err := operators.FromMatrix(d.a)
		require.NoError(t, err)
		check(d, m, fmt.Sprintf("seed %d, %v, floats %v: %s", seed, d.shape, d.floats, strings.Join(d.steps, ", ")))
	}
}

const disguises = 350

// requireRight accepts one failure: that rounding in huge rows keeps ‖b − Ax‖ up, with x right all the same.
func (d *disguised) requireRight(t *testing.T, a krylov.Operator, c krylov.Preconditioner, most int, label string) {
	x := make([]float64, len(d.b))
	result, err := krylov.Solve(t.Context(), x, a, d.b, c, &krylov.Settings{AcceptInconsistent: d.digits < 17})
	if !errors.Is(err, krylov.ErrStagnation) || !strings.Contains(err.Error(), "rounding in the largest rows") {
		assert.NoError(t, err, label)
	}
	assert.Less(t, d.errorOf(x), d.allowedError(), label)
	assert.LessOrEqual(t, result.Iterations, most, label)
}

func TestAutoSeesThroughDisguises(t *testing.T) {
	eachDisguise(t, func(d *disguised, m *operators.Matrix, label string) {
		g, err := fdgrid.New(d.shape...)
		require.NoError(t, err)
		reversed := slices.Clone(d.shape)
		slices.Reverse(reversed)
		transposed, err := fdgrid.New(reversed...)
		require.NoError(t, err)
		for route, p := range map[string]struct {
			a krylov.Operator
			g *fdgrid.Grid
		}{"no grid": {m, nil}, "grid": {m, g}, "transposed grid": {m, transposed}, "function": {d.function(t), g}} {
			if route == "function" && d.floats && d.digits < 17 {
				continue // products do not show the digits
			}
			c, err := precond.NewAuto(p.a, p.g, nil)
			if assert.NoError(t, err, route+": "+label) {
				d.requireRight(t, p.a, c, 120, route+": "+label)
			}
		}
	})
}

// Whatever the preconditioner, success means a right answer.
func TestNoDisguiseGivesAWrongSuccess(t *testing.T) {
	eachDisguise(t, func(d *disguised, m *operators.Matrix, label string) {
		for route, a := range map[string]krylov.Operator{"matrix": m, "function": d.function(t)} {
			jacobi, err := precond.NewJacobi(m, nil)
			require.NoError(t, err)
			for name, c := range map[string]krylov.Preconditioner{"none": nil, "jacobi": jacobi} {
				x := make([]float64, len(d.b))
				if _, err := krylov.Solve(t.Context(), x, a, d.b, c, &krylov.Settings{MaxIterations: 400}); err == nil && !d.floats {
					assert.Less(t, d.errorOf(x), 1e-4, "%s, %s: %s", route, name, label)
				}
			}
		}
	})
}

// A user's solver sees only Apply. Here it is GMRES on CAx = Cb, with both hidden.
func TestThePreconditionerActsOnTheUsersSystem(t *testing.T) {
	eachDisguise(t, func(d *disguised, m *operators.Matrix, label string) {
		if d.floats && d.digits < 17 {
			return
		}
		c, err := precond.NewAuto(m, nil, &precond.AutoSettings{Double: true})
		require.NoError(t, err)
		b := make([]float64, len(d.b))
		require.NoError(t, c.Apply(b, d.b))
		both, err := operators.FromFunc(len(b), func(dst, x []float64) { require.NoError(t, errors.Join(m.Apply(dst, x), c.Apply(dst, dst))) }, nil)
		require.NoError(t, err)
		d.b = b
		d.requireRight(t, both, nil, 120, label)
	})
}
