package par

import (
	"runtime"
	"sync/atomic"
)

// A solver runs many short loops in a row, and waking a thread takes as long as
// one of them. So a helper that finishes a loop polls for the next one for a
// fraction of a millisecond before it exits.
const (
	pollsPerYield = 2000
	idleYields    = 300
)

var (
	latest  atomic.Pointer[loop] // the loop that idle helpers join
	helpers atomic.Int32         // how many are alive
)

// A loop gives each thread a contiguous share of the indices, the same from one
// loop to the next, which keeps data in that thread's cache. A thread that has
// finished its share takes from the others.
type loop struct {
	body    func(i int)
	shares  []share
	joined  atomic.Int32
	pending atomic.Int64
}

type share struct {
	next atomic.Int64
	end  int64
	_    [48]byte // one cache line each
}

func spread(n int, body func(i int)) {
	threads := min(n, runtime.GOMAXPROCS(0))
	l := &loop{body: body, shares: make([]share, threads)}
	for t := range l.shares {
		l.shares[t].next.Store(int64(t * n / threads))
		l.shares[t].end = int64((t + 1) * n / threads)
	}
	l.pending.Store(int64(n))
	if threads > 1 {
		defer l.withdraw(latest.Swap(l))
	}
	for alive := helpers.Load(); int(alive) < threads-1; alive = helpers.Load() {
		if helpers.CompareAndSwap(alive, alive+1) {
			go help()
		}
	}
	l.run(0)
	for polls := 1; l.pending.Load() > 0; polls++ {
		if polls%pollsPerYield == 0 {
			runtime.Gosched()
		}
	}
}

// withdraw shows the helpers the loop that l hid, if that still runs.
func (l *loop) withdraw(hidden *loop) {
	if hidden != nil && hidden.pending.Load() == 0 {
		hidden = nil
	}
	latest.CompareAndSwap(l, hidden)
}

func (l *loop) run(first int) {
	var done int64
	for t := range l.shares {
		s := &l.shares[(first+t)%len(l.shares)]
		for i := s.next.Add(1) - 1; i < s.end; i = s.next.Add(1) - 1 {
			l.body(int(i))
			done++
		}
	}
	l.pending.Add(-done)
}

func help() {
	defer helpers.Add(-1)
	var last *loop
	for polls := 1; polls < pollsPerYield*idleYields; polls++ {
		if l := latest.Load(); l != nil && l != last {
			last = l
			if seat := int(l.joined.Add(1)); seat < len(l.shares) {
				l.run(seat)
				polls = 0
			}
		} else if polls%pollsPerYield == 0 {
			runtime.Gosched()
		}
	}
}
