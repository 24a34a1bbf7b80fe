package par

import (
	"context"
	"runtime/debug"
	"sync/atomic"
)

// An interruption unwinds the stack to [Team.Interruptibly].
type interruption struct{ err error }

// Interruptibly runs work with a team whose loops end it as soon as ctx is done, and
// then returns the context's error. So every loop of a set-up is a point where it can
// stop, with no error to pass up by hand. What work has half built must be dropped.
func (t Team) Interruptibly(ctx context.Context, work func(Team) error) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case interruption:
			err = cause.err
		default:
			panic(cause)
		}
	}()
	t.watched = new(atomic.Pointer[context.Context])
	t.watched.Store(&ctx)
	defer t.watched.Store(nil)
	t.Poll()
	return work(t)
}

// Poll is a point where the work of [Team.Interruptibly] can stop.
func (t Team) Poll() {
	if t.watched == nil {
		return
	}
	if ctx := t.watched.Load(); ctx != nil && (*ctx).Err() != nil {
		panic(interruption{(*ctx).Err()})
	}
}

// Aside runs work that has no point where it can stop, such as a call to LAPACK. If the work
// of [Team.Interruptibly] ends meanwhile, this is left to finish, and so must own its memory.
func (t Team) Aside(work func()) {
	t.Poll()
	var ended <-chan struct{}
	if t.watched != nil && t.watched.Load() != nil {
		ended = (*t.watched.Load()).Done()
	}
	done := make(chan *failure, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- &failure{cause, debug.Stack()}
			}
			close(done)
		}()
		work()
	}()
	select {
	case f := <-done:
		if f != nil {
			panic(f)
		}
	case <-ended:
		t.Poll()
	}
}
