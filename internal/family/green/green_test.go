package green

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

func noise(n int) []float64 {
	x := make([]float64, n)
	vec.Default.Gaussian(x, 1, uint64(n))
	return x
}

// eachLaplacian visits seeded shapes, walls, weights and shifts.
func eachLaplacian(visit func(l stencil.Laplacian, rng *rand.Rand)) {
	rng := rand.New(rand.NewPCG(5, 6))
	sizes := []int{1, 2, 3, 8, 9, 22, 32, 35}
	for trial := range 300 {
		l := stencil.Laplacian{Shift: float64(rng.IntN(2)) * rng.Float64()}
		var shape []int
		var kinds []mesh.Kind
		for range 1 + rng.IntN(3) {
			shape = append(shape, sizes[rng.IntN(len(sizes))])
			kind := []mesh.Kind{mesh.Periodic, mesh.Neumann, mesh.Dirichlet, mesh.NodeDirichlet}[rng.IntN(4)]
			kinds, l.Weight = append(kinds, kind), append(l.Weight, 0.5+rng.Float64())
		}
		if trial%5 == 0 && mesh.New(shape).Size < 200 {
			shape[0], l.Shift = []int{149, 2100, 2111}[trial%3], 0.01
		}
		l.Mesh = mesh.New(shape, kinds...)
		for a := 0; a < len(shape) && trial >= 150; a++ {
			if ends := [2]mesh.Kind{kinds[a], mesh.Neumann}; kinds[a] != mesh.Periodic {
				first := rng.IntN(2)
				l.Mesh = l.WithEnds(a, ends[first], ends[1-first])
			}
		}
		visit(l, rng)
	}
}

func applyLaplacian(l stencil.Laplacian, x []float64) []float64 {
	y := floats.ScaleTo(make([]float64, len(x)), l.Shift, x)
	for a, n := range l.Shape {
		l.EachLine(a, func(start, _, stride int) {
			at := func(j int) float64 {
				kind := l.Axes[a].Ends[max(j, 0)/n]
				if kind == mesh.Periodic || j >= 0 && j < n {
					return x[start+(j+n)%n*stride]
				}
				return map[mesh.Kind]float64{mesh.Neumann: 1, mesh.Dirichlet: -1}[kind] * x[start+min(max(j, 0), n-1)*stride]
			}
			for j := range n {
				y[start+j*stride] += l.Weight[a] * (2*at(j) - at(j-1) - at(j+1))
			}
		})
	}
	return y
}

func TestGreenInvertsTheLaplacian(t *testing.T) {
	eachLaplacian(func(l stencil.Laplacian, rng *rand.Rand) {
		x := noise(l.Size)
		scale := make([]float64, len(x))
		for i := range scale {
			scale[i] = 1e25 * (1 + rng.Float64())
		}
		b := applyLaplacian(l, x)
		if l.Eigenvalue(fft.Mode{}) == 0 {
			vec.Default.RemoveMean(x)
			floats.AddConst(1, b) // G ignores a constant
		}
		floats.Div(b, scale)
		floats.Scale(1e-170, b)
		for single, tolerance := range map[bool]float64{false: 1e-12, true: 2e-4} {
			got := slices.Clone(b)
			NewPlan(l.Mesh, true).Invert(vec.Default, l, Options{Scale: slices.Clone(scale), Single: single}).Apply(vec.Default, got, got)
			floats.Div(got, scale)
			floats.Scale(1e170, got)
			require.LessOrEqual(t, floats.Distance(got, x, 2), tolerance*floats.Norm(x, 2), "%v single=%v", l, single)
		}
	})
}

func TestGreenBlockReplacesItsModes(t *testing.T) {
	l := stencil.Laplacian{Mesh: mesh.New([]int{12, 10, 40}), Weight: []float64{1, 2, 3}}
	modes := []fft.Mode{{}, {1, 9, 39}, {11, 0, 20}}
	x, f := noise(4800), fft.NewTransform[float64](vec.Default, l.Shape, nil)
	in, out := f.NewSpectrum(), f.NewSpectrum()
	f.Forward(vec.Default, in, x)
	NewPlan(l.Mesh, true).Invert(vec.Default, l, Options{Modes: modes, Block: slices.Reverse[[]float64]}).Apply(vec.Default, x, x)
	f.Forward(vec.Default, out, x)
	for i, m := range modes {
		require.InDelta(t, in[f.Index(modes[2-i])], out[f.Index(m)], 1e-12)
	}
	other := fft.Mode{2, 9, 39}
	require.InDelta(t, in[f.Index(other)]/l.Eigenvalue(other), out[f.Index(other)], 1e-12)
}

func TestReplaceEqualsApplyAndDots(t *testing.T) {
	eachLaplacian(func(l stencil.Laplacian, rng *rand.Rand) {
		g, x := NewPlan(l.Mesh, true).Invert(vec.Default, l, Options{Single: rng.IntN(2) == 0}), noise(l.Size)
		old, want := noise(len(x) + 1)[1:], make([]float64, len(x))
		got := slices.Clone(old)
		g.Apply(vec.Default, want, x)
		withX, withOld := g.Inverse(nil).Replace(vec.Default, got, x, floats.Norm(x, 2))
		require.True(t, floats.EqualApprox(want, got, 1e-14), l)
		require.InDeltaSlice(t, []float64{floats.Dot(want, x), floats.Dot(want, old)}, []float64{withX, withOld},
			1e-13*floats.Norm(want, 2)*floats.Norm(x, 2))
	})
}
