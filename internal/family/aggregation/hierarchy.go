package aggregation

import (
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// The bounds on the quality of an aggregate. The strict one cuts the thin necks between pores,
// which keeps the iterations level as a sample grows. It is for a coarse level with few extras.
const usualQuality, strictQuality = 8, 4

// largeSpan is the blocks of the first coarse level from which its cost repays the strict bound.
const largeSpan = 1 << 15

// hierarchy coarsens a level until no node is left, or none for this process.
func hierarchy[T simd.Float](env *vec.Env, steps []step, l *level[T], rows []rowList[T]) (levels []*level[T]) {
	for usual := T(usualQuality); l != nil; {
		levels = append(levels, l)
		depth, quality, span, extras := len(levels)-1, usual, l.span, len(l.homes)-l.ghosts
		if peers.Add(l.planes.Peers, &span, &extras); depth > 1 && 5*levels[depth-1].nodes > 4*levels[depth-2].nodes {
			usual *= 2 // or coarsening might never end
			quality = usual
		} else if depth > 0 && len(l.shape) == 3 && (depth > 1 || span > largeSpan) && 10*extras < span {
			quality = strictQuality
		}
		step := steps[min(depth, len(steps)-1)]
		if l, rows = l.coarsen(env, rows, step.blocks, quality); l != nil && step.move != nil {
			l, rows, levels[depth].onward = regroup(env, l, rows, step.move)
		}
	}
	return levels
}

// repeatCycles picks the levels that take two cycles. Where coarsening is slow that would multiply
// the work, so the nodes that a cycle visits on a level are bounded by those of the finest.
func repeatCycles[T simd.Float](levels []*level[T], contrast float64) {
	// Below the upper levels the bound is tighter, and a visit to all the small levels counts as some nodes.
	const upperLevels, upperWork, visit = 3, 1.5, 1000
	visits, finest, lowerWork := 1, levels[0].nodes, 0.2
	if contrast < 1e3 { // then they have few islands to resolve
		lowerWork /= 4
	}
	for depth, l := range levels[1:] {
		nodes, bound := l.nodes, upperWork
		if depth >= upperLevels {
			nodes, bound = nodes+visit, lowerWork
		}
		if l.twice = l.nodes > min(500, finest/20) && float64(2*visits*nodes) <= bound*float64(finest); l.twice {
			visits *= 2
		}
	}
}

// complexity returns the nodes that a cycle visits, over those of the finest level.
func complexity[T simd.Float](levels []*level[T]) float64 {
	visits, work := 1, 0
	for _, l := range levels {
		if l.twice {
			visits *= 2
		}
		work += visits * l.nodes
	}
	return float64(max(1, work)) / float64(max(1, levels[0].nodes))
}
