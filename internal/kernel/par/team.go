package par

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync/atomic"
)

// A solver runs many short loops in a row, and waking a thread takes as long as
// one of them. So a helper that finishes a loop polls for the next one for a
// fraction of a millisecond before it exits.
const (
	pollsPerYield = 2000
	idleYields    = 300
	// A caller from C is locked to its thread, which each yield puts to sleep. So it first waits for as long as a piece takes.
	callerPollsPerYield = 100 * pollsPerYield
)

var (
	latest  atomic.Pointer[loop] // the loop that idle helpers join
	helpers atomic.Int32         // how many are alive
	rests   atomic.Uint32        // counts the calls of Rest
)

// Rest ends the helpers' polling at once, for when the cores pass to code that has threads of its own.
// The next loop starts new helpers.
func Rest() { rests.Add(1) }

// A loop gives each thread a contiguous share of the indices, the same from one
// loop to the next, which keeps data in that thread's cache. A thread that has
// finished its share takes from the others.
type loop struct {
	Team
	body    func(i int)
	failure atomic.Pointer[failure]
	shares  []share
	joined  atomic.Int32
	pending atomic.Int64
}

type share struct {
	next atomic.Int64
	end  int64
	_    [48]byte // one cache line each
}

// A failure is a panic on one thread of a loop, with the stack that the caller lacks.
type failure struct {
	cause any
	stack []byte
}

func (f *failure) Error() string { return fmt.Sprintf("%v\n\n%s", f.cause, f.stack) }

func (f *failure) Unwrap() error {
	err, _ := f.cause.(error)
	return err
}

func (t Team) spread(n, threads int, body func(i int)) {
	l := &loop{Team: t, body: body, shares: make([]share, threads)}
	for k := range l.shares {
		l.shares[k].next.Store(int64(k * n / threads))
		l.shares[k].end = int64((k + 1) * n / threads)
	}
	l.pending.Store(int64(n))
	defer l.withdraw(latest.Swap(l))
	for alive := helpers.Load(); int(alive) < threads-1; alive = helpers.Load() {
		if helpers.CompareAndSwap(alive, alive+1) {
			go help(rests.Load())
		}
	}
	l.run(0)
	for polls := 1; l.pending.Load() > 0; polls++ {
		if polls%callerPollsPerYield == 0 {
			runtime.Gosched()
		}
	}
	l.body = nil // An idle helper may still hold the loop, but must not keep its vectors alive.
	if f := l.failure.Load(); f != nil {
		switch f.cause.(type) {
		case interruption, *failure:
			panic(f.cause)
		}
		panic(f)
	}
}

// withdraw shows the helpers the loop that l hid, if that still runs.
func (l *loop) withdraw(hidden *loop) {
	if hidden != nil && hidden.pending.Load() == 0 {
		hidden = nil
	}
	latest.CompareAndSwap(l, hidden)
}

// run takes indices until none is left. After a panic it only counts them off.
func (l *loop) run(first int) {
	var done int64
	defer func() {
		if cause := recover(); cause != nil {
			l.failure.CompareAndSwap(nil, &failure{cause, debug.Stack()})
			l.run(first)
		}
		l.pending.Add(-done)
	}()
	for k := range l.shares {
		s := &l.shares[(first+k)%len(l.shares)]
		for i := s.next.Add(1) - 1; i < s.end; i = s.next.Add(1) - 1 {
			if done++; l.failure.Load() == nil {
				l.Poll()
				l.body(int(i))
			}
		}
	}
}

func help(restsAtStart uint32) {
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
			if l == nil && rests.Load() != restsAtStart {
				return
			}
			runtime.Gosched()
		}
	}
}
