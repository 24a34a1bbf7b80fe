package fft

import (
	"slices"
	"unsafe"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Processes that share the outer axis each transform their own planes. For the outer axis they deal out
// the panels, in rounds that stay in the cache: a transposition needs no second spectrum.
const (
	roundBytes = 1 << 20 // for each thread
	// leastMessage makes the rounds longer where there are many ranks.
	leastMessage = 1 << 16
)

// share makes the first axis with several cells the outer one, and returns the shape of our slab.
func (l *layout) share(shape []int, fields peers.Layout) []int {
	first := slices.IndexFunc(shape, func(n int) bool { return n > 1 })
	if l.axis = [3]int{first, -1, -1}; len(shape) > 1 {
		l.axis = assignRoles(shape, first, l.cell)
	}
	l.shares, shape = fields.Scaled(1, product(shape[first+1:])), slices.Clone(shape)
	shape[first] = l.shares.Starts[fields.Peers.Rank()+1] - l.shares.Offset()
	return shape
}

// Own is [Transform.Index] for our part of the spectrum, or −1 if a peer has the mode. Only the shared axis tells the two apart.
func (t *Transform[T]) Own(m Mode) int {
	if plane := t.columns[outer].position(t.along(outer, m)) - t.shares.Offset(); plane < 0 || plane >= t.n[outer] {
		return -1
	}
	return t.Index(m) - t.shares.Offset()*t.planeStride
}

// eachSharedPanel is [Transform.eachOuterPanel] among peers.
func (t *Transform[T]) eachSharedPanel(env *vec.Env, spectrum []T, list []int, count int, body func(panel int, z, scratch []T)) {
	group, starts := t.shares.Peers, t.shares.Starts
	ranks, panelBytes := group.Size(), t.height*t.cell*int(unsafe.Sizeof(spectrum[0]))
	quota := min(par.Count(count, ranks), par.Count(max(t.threads*roundBytes, ranks*leastMessage), panelBytes))
	piece, first := t.n[outer]*t.cell, t.shares.Offset()*t.cell // our part of a panel
	dealt, dealtLoan := vec.BorrowAs[T](env, ranks*quota*piece)
	held, heldLoan := vec.BorrowAs[T](env, quota*t.height*t.cell)
	defer env.Return(dealtLoan, heldLoan)
	columns := t.columns[outer]
	for done := 0; done < count; done += ranks * quota {
		round := peers.Even(group, min(count-done, ranks*quota))
		lo, hi, all := round.Offset(), round.Starts[group.Rank()+1], round.Total(0)
		number := func(k int) int {
			if list == nil {
				return done + k
			}
			return list[done+k]
		}
		// move is Gather or Scatter between the spectrum and our part of a panel.
		move := func(kernel func(packed, spread []T, at []int, factor []T, count int), part []T, k int) {
			if piece > 0 {
				kernel(part, spectrum[t.panelStart(number(k)):], t.planes, t.ones, len(t.planes))
			}
		}
		moveOthers := func(kernel func(packed, spread []T, at []int, factor []T, count int)) {
			env.For(all-(hi-lo), all*piece, func(k int) {
				if k >= lo {
					k += hi - lo
				}
				move(kernel, dealt[k*piece:], k)
			})
		}
		// from returns what a rank has of our panels.
		from := func(rank int) []T { return held[(hi-lo)*t.cell*starts[rank] : (hi-lo)*t.cell*starts[rank+1]] }
		eachPart := func(k int, z []T, visit func(inPanel, inHeld []T)) {
			for rank := range ranks {
				if part := z[starts[rank]*t.cell : starts[rank+1]*t.cell]; rank != group.Rank() {
					visit(part, from(rank)[k*len(part):][:len(part)])
				}
			}
		}
		var theirs, ours []peers.Message
		for rank := range ranks {
			if rank != group.Rank() {
				theirs = append(theirs, peers.With(rank, dealt[round.Starts[rank]*piece:round.Starts[rank+1]*piece]))
				ours = append(ours, peers.With(rank, from(rank)))
			}
		}
		moveOthers(columns.Gather)
		group.Exchange(theirs, ours)
		t.eachTask(env, hi-lo, func(k int, w *workspace[T]) {
			move(columns.Gather, w.panel[first:], lo+k)
			eachPart(k, w.panel, func(inPanel, inHeld []T) { copy(inPanel, inHeld) })
			body(number(lo+k), w.panel, w.scratch)
			eachPart(k, w.panel, func(inPanel, inHeld []T) { copy(inHeld, inPanel) })
			move(columns.Scatter, w.panel[first:], lo+k)
		})
		group.Exchange(ours, theirs)
		moveOthers(columns.Scatter)
	}
}
