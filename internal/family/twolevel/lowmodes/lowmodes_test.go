package lowmodes

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

func TestBlockEqualsProjectedStencil(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 150 {
		var l stencil.Laplacian
		var shape []int
		var kinds []mesh.Kind
		for range 1 + rng.IntN(3) {
			size := []int{1, 3, 4, 9, 14}[rng.IntN(5)]
			shape, kinds, l.Weight = append(shape, size), append(kinds, mesh.Kind(rng.IntN(4))), append(l.Weight, 1+rng.Float64())
		}
		l.Mesh = mesh.New(shape, kinds...)
		for a := 0; a < len(shape) && trial >= 60; a++ {
			l.Mesh = l.WithEnds(a, mesh.Kind(1+rng.IntN(3)), mesh.Kind(1+rng.IntN(3)))
		}
		n := l.Size
		set := Lowest(l, 25)
		if len(set.Modes) == 0 {
			continue
		}
		noise := func() []float64 {
			x := vec.New(n)
			vec.Default.Gaussian(x, rng.Uint64(), 0)
			return x
		}
		faces, block := &stencil.Faces{Mesh: l.Mesh, Shift: noise()}, set.NewBlock(vec.Default)
		block.AddPotential(vec.Default, faces.Shift)
		for axis := range l.Shape {
			w, sums := noise(), make([]float64, n)
			for i := range w {
				if _, upper := faces.Neighbours(i, axis); upper == i || upper < i && !l.Axes[axis].Wraps() {
					w[i] = 0
				} else {
					sums[i], sums[upper] = sums[i]+w[i], sums[upper]+w[i]
				}
			}
			faces.Weight = append(faces.Weight, w)
			block.AddFaces(vec.Default, axis, sums)
		}

		transform, mode, product := fft.NewTransform[float64](vec.Default, l.Shape, l.Bases()), vec.New(n), vec.New(n)
		for i, m := range set.Modes {
			require.InDelta(t, l.Eigenvalue(m), set.Eigenvalues[i], 1e-12)
			spectrum := transform.NewSpectrum()
			spectrum[transform.Index(m)] = 1
			transform.Inverse(vec.Default, mode, spectrum)
			faces.Apply(vec.Default, product, mode)
			transform.Forward(vec.Default, spectrum, product)
			for j, other := range set.Modes[:i+1] {
				require.InDelta(t, spectrum[transform.Index(other)], block.Matrix[i*len(set.Modes)+j], 1e-12, l)
			}
		}
	}
}

func TestLowestAreTheLowest(t *testing.T) {
	l := stencil.Laplacian{Mesh: mesh.New([]int{60, 50, 64}), Weight: []float64{1, 1.3, 1}}
	var all []float64
	for i := range 60 * 50 * 64 {
		all = append(all, l.Eigenvalue(fft.Mode{i / 3200, i / 64 % 50, i % 64}))
	}
	slices.Sort(all)
	got := Lowest(l, 500).Eigenvalues
	require.GreaterOrEqual(t, len(got), 500)
	require.InDeltaSlice(t, all[:len(got)], got, 1e-12)
	require.Greater(t, all[len(got)], got[len(got)-1]+1e-9)
}
