package stencil_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

func TestLaplacianHasTheSpectrumOfItsMatrix(t *testing.T) {
	eachMesh(func(m *mesh.Mesh) {
		if slices.ContainsFunc(m.Axes, func(a mesh.Axis) bool { return a.Ends[0] != a.Ends[1] }) {
			return // no transform has unlike ends
		}
		var gap float64
		for _, shift := range []float64{0, 0.7} {
			l := stencil.Laplacian{Mesh: m, Shift: shift}
			for _, axis := range m.Axes {
				l.Weight = append(l.Weight, axis.Scale())
			}
			a := defined(m, slices.Repeat([]float64{1}, m.Size), slices.Repeat([]float64{shift}, m.Size))
			want, _ := eigen(t, a)
			got, diagonal := make([]float64, m.Size), make([]float64, m.Size)
			for i := range got {
				var mode fft.Mode
				for k, axis := range m.Axes {
					mode[k] = i / axis.Stride % axis.Cells
				}
				got[i], diagonal[i] = l.Eigenvalue(mode), a.At(i, i)
			}
			slices.Sort(got)
			requireNear(t, want, got, m.Axes)
			if !slices.ContainsFunc(m.Axes, func(a mesh.Axis) bool { return a.Cells == 1 && a.Wraps() }) {
				requireNear(t, diagonal, l.Diagonal(env), m.Axes)
			}

			if want = slices.DeleteFunc(want, func(v float64) bool { return v < 1e-10 }); len(want) == 0 {
				want = []float64{1}
			}
			if shift == 0 {
				gap = want[0]
			}
			least, most := l.Bounds()
			requireNear(t, []float64{want[0], gap}, []float64{least, l.Gap()}, m.Axes)
			require.InDelta(t, 1.5, most/slices.Max(want), 0.5+1e-12, m.Axes)
		}
	})
}

func TestSpectralLaplacianSquaresTheWavenumber(t *testing.T) {
	l := stencil.Laplacian{Mesh: mesh.New([]int{8}), Weight: []float64{3}, Spectral: true}
	for m, k := range []float64{0, 1, 2, 3, 4, -3, -2, -1} {
		require.InDelta(t, 3*k*k*math.Pi*math.Pi/16, l.AxisEigenvalue(0, m), 1e-13)
	}
}
