package effective

import (
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A crossing is a bridge between two pieces, and the copies of the grid that it moves on by.
type crossing struct {
	stencil.Bridge
	copies [3]int64
}

// percolation tells, for each axis, whether a conducting path runs on for ever along
// it in the repeated medium. It walks each island and notes in which copy of the grid
// it finds a piece. A piece that is found in two copies closes such a path.
func percolation(env *vec.Env, m *mesh.Mesh, alpha []float64) (percolates [3]bool) {
	ways := map[int64][]crossing{}
	for _, c := range peers.Concat(m.Peers(), crossings(env, m, alpha)) {
		ways[c.From] = append(ways[c.From], c)
		ways[c.To] = append(ways[c.To], crossing{stencil.Bridge{From: c.To, To: c.From}, [3]int64{-c.copies[0], -c.copies[1], -c.copies[2]}})
	}
	found := map[int64][3]int64{}
	for start := range ways {
		if _, seen := found[start]; seen {
			continue
		}
		found[start] = [3]int64{}
		for queue := []int64{start}; len(queue) > 0; queue = queue[1:] {
			for _, c := range ways[queue[0]] {
				in := found[c.From]
				earlier, seen := found[c.To]
				for axis, by := range c.copies {
					in[axis] += by
					percolates[axis] = percolates[axis] || seen && in[axis] != earlier[axis]
				}
				if !seen {
					found[c.To], queue = in, append(queue, c.To)
				}
			}
		}
	}
	return percolates
}

// crossings returns ours: those around each axis, and across our lower seam.
func crossings(env *vec.Env, m *mesh.Mesh, alpha []float64) (list []crossing) {
	labels, _ := pieces(m, alpha)
	for a, axis := range m.Axes {
		var bridges []stencil.Bridge
		var copies [3]int64
		if a > 0 || m.Planes.Offset() == 0 {
			copies[a] = 1
		}
		if axis.Closes() {
			m.EachLine(a, func(first, last, _ int) {
				if alpha[first] > 0 && alpha[last] > 0 {
					bridges = append(bridges, stencil.Bridge{From: stencil.Piece(m, labels[last]), To: stencil.Piece(m, labels[first])})
				}
			})
		} else {
			bridges = stencil.Bridges(m, func(i int) int32 { return labels[i] }, openSeam(env, m, alpha))
		}
		for _, b := range stencil.Distinct(bridges) {
			list = append(list, crossing{b, copies})
		}
	}
	return list
}
