package inspect

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// compress is [stencil.Copy], with a short cut for a stencil of radius 1.
func compress(env *vec.Env, k stencil.Kernel, n int) *stencil.Sparse {
	p, ok := k.(*stencil.Points)
	if !ok || !hasRadiusOne(p) {
		return stencil.Copy(env, k, n)
	}
	w := stencil.NewRowWriter(env, n, n, n*len(p.Offsets))
	var room [27]slot
	for i, width := 0, p.N[2]; i < n; {
		at := i % width
		if at == 0 || at == width-1 || p.N[0] == 2 || p.N[1] == 2 { // where two offsets may lead to one cell
			p.Row(i, w.AddTerm)
			w.EndTerms()
			i++
			continue
		}
		for slots, end := slotsOf(room[:0], p, i), i-at+width-1; i < end; i++ {
			for _, s := range slots {
				w.Add(int32(i+s.distance), s.field[i])
			}
			w.EndRow()
		}
	}
	return &w.Sparse
}

func hasRadiusOne(p *stencil.Points) bool {
	return !slices.ContainsFunc(p.Offsets, func(o [3]int) bool { return slices.Max(o[:]) > 1 || slices.Min(o[:]) < -1 })
}
