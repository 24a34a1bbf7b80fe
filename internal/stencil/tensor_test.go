package stencil_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// correlations are below ½ in size, which keeps each cell's matrix positive.
func correlations(m *mesh.Mesh) (cross [][]float64) {
	for pair := range len(m.Shape) * (len(m.Shape) - 1) / 2 {
		cross = append(cross, field(m.Size, 10+pair))
		env.Affine(cross[pair], 0.1, cross[pair], -0.55)
	}
	return cross
}

// gradient is G of an axis: the mean of √w·Δu over two faces. Beyond a Dirichlet wall lies −u.
func gradient(m *mesh.Mesh, alpha []float64, axis int) *mat.Dense {
	return fromRows(m.Size, func(i int, visit func(int, float64)) {
		for end, sign := range []float64{-1, 1} {
			unit := sign / 2 / m.Axes[axis].Width
			if j, kind := across(m, i, axis, end); kind == mesh.Dirichlet {
				visit(i, -2*unit*math.Sqrt(alpha[i]))
			} else if j >= 0 {
				root := math.Sqrt(2 / (1/alpha[i] + 1/alpha[j]))
				visit(j, unit*root)
				visit(i, -unit*root)
			}
		}
	})
}

func TestTensorEqualsItsDefinitionAndIsPositive(t *testing.T) {
	eachMesh(func(m *mesh.Mesh) {
		if len(m.Shape) == 1 {
			return
		}
		alpha, cross := field(m.Size, 1), correlations(m)
		want := defined(m, alpha, nil)
		for pair, axes := range [][2]int{{0, 1}, {0, 2}, {1, 2}}[:len(cross)] {
			var term mat.Dense
			term.Product(gradient(m, alpha, axes[0]).T(), mat.NewDiagDense(m.Size, cross[pair]), gradient(m, alpha, axes[1]))
			want.Add(want, &term)
			want.Add(want, term.T())
		}
		k := stencil.NewTensor(env, must(stencil.Discretise(env, m, alpha, nil)), cross)
		requireKernel(t, want, k, m.Axes)

		values, _ := eigen(t, fromRows(m.Size, k.Row))
		if !m.Grounded() {
			require.InDelta(t, 0, values[0], 1e-12, m.Axes)
			values = values[1:]
		}
		require.Greater(t, values[0], 1e-3, m.Axes)
	})
}

func TestTensorRowsEqualProductsAcrossBlocks(t *testing.T) {
	for _, m := range []*mesh.Mesh{mesh.New([]int{91, 97}, mesh.Dirichlet), mesh.New([]int{20, 21, 22}, mesh.Periodic, mesh.Neumann, mesh.Dirichlet)} {
		k := stencil.NewTensor(env, must(stencil.Discretise(env, m, field(m.Size, 1), field(m.Size, 2))), correlations(m))
		requireRows(t, m.Size, k.Row, k)
	}
}
