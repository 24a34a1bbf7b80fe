package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// plainlyGrounded reports whether each island has a row whose sum is far beyond any rounding. That
// settles most Jacobians, whose small shifts look like rounding, without a logarithm for each entry.
func (p precision) plainlyGrounded(env *vec.Env, k stencil.Kernel, n int) bool {
	relative := max(math.Pow10(1-p.digits), p.binary)
	beyond := make([]bool, n)
	found := core.ReduceRows(env, k, n, func(rows core.RowSizes, lo int) (found bool) {
		for i, d := range rows.Diagonal {
			size := math.Abs(d) + rows.Size[i]
			if math.Abs(d+rows.Sum[i]) > 4*relative*size+min(size/100, float64(n)*p.place) {
				beyond[lo+i], found = true, true
			}
		}
		return found
	}, func(a, b bool) bool { return a || b })
	if !found {
		return false
	}
	forest := joinRows(env, k, n)
	for i := range beyond {
		if beyond[i] {
			forest.Ground(i)
		}
	}
	labels, _ := forest.Labels()
	return slices.Max(labels) == 0
}
