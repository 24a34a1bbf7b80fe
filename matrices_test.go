package matprobe_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/james-bowman/sparse"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/matrixfree"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// stencilMatrix has the same entries in every row, but for those that would pass a wall.
func stencilMatrix(shape []int, wraps bool, entry func(offset []int) float64) *sparse.CSR {
	g := must(fdgrid.New(shape...))
	start, columns, values := []int{0}, []int{}, []float64{}
	for i := range g.Size() {
		for code := range int(math.Pow(3, float64(len(shape)))) {
			offset, j, stride, inside := make([]int, len(shape)), 0, 1, true
			for a, n := range slices.Backward(shape) {
				offset[a], code = code%3-1, code/3
				at := i/stride%n + offset[a]
				j, stride, inside = j+(at+n)%n*stride, stride*n, inside && (wraps || at >= 0 && at < n)
			}
			if v := entry(offset); inside && v != 0 {
				columns, values = append(columns, j), append(values, v)
			}
		}
		start = append(start, len(columns))
	}
	return sparse.NewCSR(g.Size(), g.Size(), start, columns, values)
}

// reaching gives −1 to the neighbours that differ along at most some axes, and their count to the centre.
func reaching(axes int) func(offset []int) float64 {
	return func(offset []int) float64 {
		length := 0
		for _, step := range offset {
			length += step * step
		}
		if length == 0 {
			return [][]float64{{2}, {4, 8}, {6, 18, 26}}[len(offset)-1][axes-1]
		} else if length <= axes {
			return -1
		}
		return 0
	}
}

func TestTheGridIsReadOffThePattern(t *testing.T) {
	for _, shape := range [][]int{{50}, {12, 35}, {35, 12}, {16, 16}, {6, 7, 9}, {9, 4, 6}, {8, 8, 8}} {
		for axes := 1; axes <= len(shape); axes++ {
			for _, wraps := range []bool{false, true} {
				a := must(operators.FromCSR(stencilMatrix(shape, wraps, reaching(axes))))
				c := must(precond.NewAuto(a, nil, nil))
				require.Contains(t, c.Reason(), fmt.Sprintf("fit the grid %v;", must(fdgrid.New(shape...))), "%d axes, wraps %v", axes, wraps)
				require.Zero(t, c.Products())
				require.Equal(t, wraps, a.NullSpace() != nil)
			}
		}
	}
}

// The matrix −1, 2, −1 has the eigenvectors sin(πj/(n+1)).
func TestNodeCentredWallsTakeAStepOrTwo(t *testing.T) {
	for _, shape := range [][]int{{301}, {64, 37}, {15, 16, 17}} {
		a := must(operators.FromCSR(stencilMatrix(shape, false, reaching(1))))
		want, b, x := centredNoise(a.Size()), make([]float64, a.Size()), make([]float64, a.Size())
		require.NoError(t, a.Apply(b, want))
		for most, c := range map[int]krylov.Preconditioner{1: must(precond.NewGreen(a, nil, nil)), 2: must(precond.NewAuto(a, nil, nil))} {
			require.LessOrEqual(t, must(krylov.Solve(t.Context(), x, a, b, c, nil)).Iterations, most, shape)
			require.InDeltaSlice(t, want, x, 1e-6)
		}
	}
}

func TestRoundingIsNoShiftAndAShiftIsNoRounding(t *testing.T) {
	g := must(must(fdgrid.New(40, 30)).WithBoundaries(fdgrid.Neumann))
	alpha := must(operators.LognormalMedium(g, 1, 0.05, 3))
	for digits := 6; digits <= 15; digits++ {
		// The diagonal is about 10⁴, so the shift is a few units of its last digit.
		for _, shift := range []float64{0, math.Pow10(5 - digits)} {
			entries := must(operators.NewElliptic(g, alpha, &operators.EllipticSettings{Shift: shift})).CSR()
			for k, v := range entries.RawMatrix().Data {
				entries.RawMatrix().Data[k] = must(strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64))
			}
			require.Equal(t, shift == 0, must(operators.FromCSR(entries)).NullSpace() != nil, "%d digits, shift %g", digits, shift)
		}
	}
}

// Rows that are divided by volumes v have the left null vector v.
func TestScaledRowsHaveALeftNullSpace(t *testing.T) {
	g := must(must(fdgrid.New(20, 14)).WithBoundaries(fdgrid.Neumann))
	entries, volumes := must(operators.NewElliptic(g, must(operators.PaperMedium(g, 10, 1)), nil)).CSR(), must(operators.LognormalMedium(g, 1, 0.1, 1))
	entries.DoNonZero(func(i, j int, v float64) { entries.Set(i, j, v/volumes[i]) })
	a, x, b := must(operators.FromCSR(entries)), make([]float64, g.Size()), centredNoise(g.Size())
	c := must(precond.NewAuto(a, nil, nil))
	_, err := krylov.Solve(t.Context(), x, a, b, c, nil)
	require.ErrorIs(t, err, krylov.ErrInconsistent)

	floats.Div(b, volumes)
	result := must(krylov.Solve(t.Context(), x, a, b, c, nil))
	require.Less(t, result.Removed, 1e-12)
	require.Less(t, result.Iterations, 15)
	require.NoError(t, a.Apply(x, x))
	require.Less(t, floats.Distance(x, b, 2), 1e-8*floats.Norm(b, 2))
}

// Two electrodes at 1 and 0 hold a bar, whose potential then falls evenly.
func TestAHugeShiftHidesNothing(t *testing.T) {
	const rows, columns, huge = 41, 9, 1e20
	g := must(must(fdgrid.New(rows, columns)).WithBoundaries(fdgrid.Neumann))
	shift, b, want := make([]float64, g.Size()), make([]float64, g.Size()), make([]float64, g.Size())
	for i := range want {
		if want[i] = 1 - float64(i/columns)/(rows-1); i/columns%(rows-1) == 0 {
			shift[i], b[i] = huge, huge*want[i]
		}
	}
	e := must(operators.NewElliptic(g, slices.Repeat([]float64{1}, g.Size()), &operators.EllipticSettings{ShiftField: shift}))
	for _, a := range []krylov.Operator{e, struct{ krylov.Operator }{e}} {
		for name, c := range map[string]krylov.Preconditioner{"none": nil, "jacobi": must(precond.NewJacobi(a, g)), "auto": must(precond.NewAuto(a, g, nil))} {
			x := make([]float64, len(b))
			_, err := krylov.Solve(t.Context(), x, a, b, c, nil)
			require.NoError(t, err, name)
			require.InDeltaSlice(t, want, x, 1e-5, name)
		}
		_, err := krylov.Solve(t.Context(), make([]float64, len(b)), a, b, nil, &krylov.Settings{MaxIterations: 5})
		require.ErrorIs(t, err, krylov.ErrNotConverged)
	}
}

// A function may change under its preconditioner, and lose the null spaces that were found in it.
func TestAStaleNullSpaceIsForgotten(t *testing.T) {
	g := must(must(fdgrid.New(12, 10)).WithBoundaries(fdgrid.Neumann))
	e, ones := must(operators.NewElliptic(g, must(operators.PaperMedium(g, 10, 1)), nil)), slices.Repeat([]float64{1}, g.Size())
	for _, volumes := range [][]float64{ones, must(operators.LognormalMedium(g, 1, 0.1, 1))} {
		shift, scales := 0.0, volumes
		a := must(operators.FromFunc(g.Size(), func(dst, x []float64) {
			require.NoError(t, e.Apply(dst, x))
			floats.Div(dst, scales)
			floats.AddScaled(dst, shift, x)
		}, nil))
		c := must(precond.NewAuto(a, g, nil))
		for _, change := range []func(){func() {}, func() { shift = 20 }, func() { shift, scales = 0, must(operators.LognormalMedium(g, 0.1, 0.1, 2)) }} {
			change()
			want, b, x := centredNoise(g.Size()), make([]float64, g.Size()), make([]float64, g.Size())
			floats.AddConst(shift, want)
			require.NoError(t, a.Apply(b, want))
			_, err := krylov.Solve(t.Context(), x, a, b, c, nil)
			require.NoError(t, err)
			if shift == 0 {
				floats.AddConst(-floats.Sum(x)/float64(len(x)), x)
			}
			require.InDeltaSlice(t, want, x, 1e-4)
		}
	}
}

// Half of the unknowns are in another unit.
func TestHugeColumnScalesAreUndone(t *testing.T) {
	for _, unit := range []float64{1e3, 1e7, 1e12} {
		entries := stencilMatrix([]int{20, 20}, false, reaching(1))
		want, b, x := centredNoise(400), make([]float64, 400), make([]float64, 400)
		entries.MulVecTo(b, false, want)
		entries.DoNonZero(func(i, j int, v float64) {
			if j >= 200 {
				entries.Set(i, j, v*unit)
			}
		})
		a := must(operators.FromCSR(entries))
		require.Less(t, must(krylov.Solve(t.Context(), x, a, b, must(precond.NewAuto(a, nil, nil)), nil)).Iterations, 5, unit)
		floats.Scale(unit, x[200:])
		require.InDeltaSlice(t, want, x, 1e-6)
	}
}

func TestAnIndefiniteMatrixIsNoWorseOffThanWithNoPreconditioner(t *testing.T) {
	g, err := fdgrid.New(24, 30)
	require.NoError(t, err)
	alpha, err := operators.PaperMedium(g, 10, 2)
	require.NoError(t, err)
	diffusion, err := operators.NewElliptic(g, alpha, nil)
	require.NoError(t, err)
	entries := diffusion.CSR()
	for i := range g.Size() {
		entries.Set(i, i, entries.At(i, i)-3000)
	}
	a, err := operators.FromCSR(entries)
	require.NoError(t, err)
	c, err := precond.NewAuto(a, nil, nil)
	require.NoError(t, err)
	require.Equal(t, "jacobi", c.Name())
	result, err := krylov.Solve(t.Context(), make([]float64, g.Size()), a, matrixfree.Instance{A: a}.RHS(), c, nil)
	require.NoError(t, err)
	assert.Equal(t, krylov.MINRES, result.Method)
}
