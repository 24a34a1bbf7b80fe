package inspect

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// System reports whether a cell has several unknowns.
func (s *Subject) System() bool { return s.Components.Count > 1 }

// ErrSystem means that a method is for one unknown in each cell. It matches [core.ErrUnsuited].
var ErrSystem = core.Unsuited("it has several unknowns in each cell")

// Kinds returns the component of each unknown, or nil if there is only one.
func (s *Subject) Kinds() []uint8 {
	if s.kinds != nil || !s.System() {
		return s.kinds
	}
	kinds := make([]uint8, s.N)
	for i := range kinds {
		kinds[i] = uint8(s.Components.Of(i, s.N))
	}
	return kinds
}

// Translations is the null space in which some components are constant, as a free elastic body has it.
type Translations struct {
	components mesh.Components
	free       []int
}

// Translations returns the constants of each component that a symmetric matrix maps to zero, or nil if there are none.
func (s *Subject) Translations() *Translations {
	if s.entries == nil || !s.entries.traits.Symmetric || !s.System() {
		return nil
	}
	kinds, held := s.Kinds(), make([]bool, s.Components.Len())
	sums := make([]float64, len(held))
	for i := range kinds {
		size := 0.0
		clear(sums)
		s.entries.model.Row(i, func(j int, v float64) { sums[kinds[j]], size = sums[kinds[j]]+v, size+math.Abs(v) })
		for k, sum := range sums {
			held[k] = held[k] || math.Abs(sum) > probedRounding*size
		}
	}
	t := &Translations{components: s.Components}
	for k := range held {
		if !held[k] {
			t.free = append(t.free, k)
		}
	}
	if t.free == nil {
		return nil
	}
	return t
}

// Dim returns the number of free components.
func (t *Translations) Dim() int { return len(t.free) }

// Remove subtracts from each its mean.
func (t *Translations) Remove(x []float64) error {
	env := vec.Default
	field := env.Borrow(len(x) / t.components.Len())
	defer env.Return(field)
	for _, k := range t.free {
		t.components.Gather(env, field, x, k)
		env.RemoveMean(field)
		t.components.Scatter(env, x, field, k)
	}
	return nil
}

// componentAxis returns a short first or last axis across which the couplings of a stencil cancel, as
// those between the components of a system do and those of a diffusion cannot, or else −1.
func componentAxis(env *vec.Env, shape []int, s *stencil.Points) int {
	for _, axis := range []int{0, len(shape) - 1} {
		var sum, size float64
		for k := 0; k < len(s.Fields) && shape[axis] <= 3 && len(shape) > 1; k++ {
			if s.Offset(k)[axis] != 0 {
				sum, size = sum+env.Sum(s.Fields[k]), size+peers.Total(env.Peers, floats.Norm(s.Fields[k], 1))
			}
		}
		if math.Abs(sum) < 1e-3*size {
			return axis
		}
	}
	return -1
}

// RowsWrap reports whether the mesh is periodic, and the entries of its first cell do reach around every axis.
func (s *Subject) RowsWrap() bool {
	if s.Mesh == nil || !s.Mesh.Periodic() || s.entries == nil {
		return false
	}
	var around [3]bool
	for k := range s.Components.Len() {
		row, _ := s.Components.Place(k, s.N)
		s.entries.model.Row(row, func(j int, v float64) {
			start, stride := s.Components.Place(s.Components.Of(j, s.N), s.N)
			for a, axis := range s.Mesh.Axes {
				around[a] = around[a] || v != 0 && (j-start)/stride/axis.Stride%axis.Cells == axis.Cells-1
			}
		})
	}
	return !slices.Contains(around[:len(s.Mesh.Axes)], false)
}
