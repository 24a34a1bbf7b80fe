package aggregation

import "github.com/matprobe/matprobe/internal/kernel/vec"

// stages is the number of steps that a slab takes on the way down a cycle, and on the way up.
const stages = 5

// shortest is the fewest slabs in a segment whose seams do not touch.
const shortest = 2*stages - 1

// leastWork is that of a segment, in nodes, below which another thread costs more than it saves.
const leastWork = 16000

// segments returns how many threads a level can keep busy.
func segments(slabs, threads, work int) int { return max(1, min(threads, slabs, work/leastWork)) }

// A leg is those steps. Each but the first reads what the one before left in the slabs on both sides.
type leg struct {
	// trade, if not nil, brings the ghosts up to date for a stage. The first slab and the last then read those.
	trade func(stage int)
	// prepare reads, for a step, the values that the same step changes in other slabs.
	prepare func(stage, slab int)
	// perform is told its segment, whose steps are never concurrent.
	perform func(stage, slab, segment int)
}

// run takes all the slabs through a leg, with the result of doing so one stage after another.
//
// Each thread has a segment, along which the stages follow one another a slab apart, so that a slab
// comes from memory once. Stage s leaves out s slabs at each end. Those are done afterwards, seam by seam.
func (g leg) run(env *vec.Env, slabs, threads, work int) {
	wrapped := func(slab int) int { return (slab + slabs) % slabs }
	together := func(stage, lo, hi, segment int) {
		for slab := lo; slab < hi; slab++ {
			g.prepare(stage, wrapped(slab))
		}
		for slab := lo; slab < hi; slab++ {
			g.perform(stage, wrapped(slab), segment)
		}
	}
	trade := func(stage int) {
		if g.trade != nil {
			g.trade(stage)
		}
	}
	count := segments(slabs, threads, work)
	if count == 1 && slabs < shortest {
		for stage := range stages {
			trade(stage)
			together(stage, 0, slabs, 0)
		}
		return
	} else if slabs < count*shortest { // the level fits the cache, or there are too many threads for it
		for stage := range stages {
			trade(stage)
			g.prepare(stage, 0) // only the two that wrap around read what the other changes
			g.prepare(stage, slabs-1)
			env.For(count, work, func(k int) {
				for slab := k * slabs / count; slab < (k+1)*slabs/count; slab++ {
					if slab > 0 && slab < slabs-1 {
						g.prepare(stage, slab)
					}
					g.perform(stage, slab, k)
				}
			})
		}
		return
	}
	env.For(count, work, func(k int) {
		lo, hi := k*slabs/count, (k+1)*slabs/count
		for front := lo; front < hi; front++ {
			for stage := 0; stage < stages && front-stage >= lo+stage; stage++ {
				together(stage, front-stage, front-stage+1, k)
			}
		}
	})
	if g.trade != nil { // which only the calling thread may do
		for stage := 1; stage < stages; stage++ {
			g.trade(stage)
			env.For(count, work, func(k int) { together(stage, k*slabs/count-stage, k*slabs/count+stage, k) })
		}
		return
	}
	env.For(count, work, func(k int) {
		for stage, seam := 1, k*slabs/count; stage < stages; stage++ {
			together(stage, seam-stage, seam+stage, k)
		}
	})
}
