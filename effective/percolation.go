package effective

import "github.com/matprobe/matprobe/internal/stencil"

// percolation tells, for each axis, whether a conducting path runs on for ever along
// it in the repeated medium. It walks each island and notes in which copy of the grid
// it finds a cell. A cell that is found in two copies closes such a path.
func percolation(f *stencil.Faces, alpha []float64) (percolates [3]bool) {
	seen, copies := make([]bool, len(alpha)), make([][3]int32, len(alpha))
	var queue []int32
	reach := func(i int, in [3]int32) {
		switch {
		case alpha[i] == 0:
		case !seen[i]:
			seen[i], copies[i], queue = true, in, append(queue, int32(i))
		case in != copies[i]:
			for axis := range in {
				percolates[axis] = percolates[axis] || in[axis] != copies[i][axis]
			}
		}
	}
	for start := range alpha {
		if seen[start] {
			continue
		}
		queue = queue[:0]
		reach(start, [3]int32{})
		for next := 0; next < len(queue); next++ {
			i := int(queue[next])
			for axis := range f.Shape {
				lower, upper := f.Neighbours(i, axis)
				below, above := copies[i], copies[i]
				if lower >= i {
					below[axis]--
				}
				if upper <= i {
					above[axis]++
				}
				reach(lower, below)
				reach(upper, above)
			}
		}
	}
	return percolates
}
