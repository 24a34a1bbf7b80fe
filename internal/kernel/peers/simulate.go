package peers

import (
	"cmp"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
)

// ErrOutOfStep means that the ranks of a simulation did not make the same calls. Real ones would hang.
var ErrOutOfStep = errors.New("the ranks are out of step")

// Simulate runs work on some goroutines that stand for processes. It returns the first rank's error, unless one has panicked.
func Simulate(size int, work func(g *Group) error) error {
	w := &world{mail: map[[2]int][]letter{}, awaited: slices.Repeat([]int{running}, size)}
	w.changed.L = &w.mu
	failures, panics := make([]error, size), make([]error, size)
	var done sync.WaitGroup
	for rank := range size {
		done.Go(func() {
			defer w.leave(rank)
			defer func() {
				if cause := recover(); cause != nil {
					err, ok := cause.(error)
					if !ok {
						err = fmt.Errorf("%v", cause)
					}
					panics[rank] = fmt.Errorf("rank %d panicked: %w\n%s", rank, err, debug.Stack())
				}
			}()
			failures[rank] = work(NewGroup(&simulated{world: w, rank: rank}, rank, size))
		})
	}
	done.Wait()
	if err := errors.Join(panics...); err != nil {
		return errors.Join(cmp.Or(failures...), err)
	}
	return cmp.Or(failures...)
}

// The states of a rank that awaits no other.
const running, gone = -1, -2

// A world is the post office of a simulation.
type world struct {
	mu      sync.Mutex
	changed sync.Cond
	mail    map[[2]int][]letter // by sender and receiver
	awaited []int               // the rank that each waits for
}

// A letter is a message, with the call that it is part of: 0, or one more than the Op of a reduction.
type letter struct {
	data []byte
	call int
}

func (w *world) leave(rank int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.awaited[rank] = gone
	w.changed.Broadcast()
}

// stuck reports whether no rank can go on.
func (w *world) stuck() bool {
	for rank, from := range w.awaited {
		if from == running || from != gone && len(w.mail[[2]int{from, rank}]) > 0 {
			return false
		}
	}
	return true
}

type simulated struct {
	*world
	rank, call int
}

func (s *simulated) Reduce(values []float64, op Op) {
	s.call = 1 + int(op)
	reduceOnTree(s, s.rank, len(s.awaited), values, op)
	s.call = 0
}

func (s *simulated) Exchange(sends, receives []Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, m := range sends {
		route := [2]int{s.rank, m.Rank}
		s.mail[route] = append(s.mail[route], letter{slices.Clone(m.Data), s.call})
	}
	s.changed.Broadcast()
	for _, m := range receives {
		route := [2]int{m.Rank, s.rank}
		for s.awaited[s.rank] = m.Rank; len(s.mail[route]) == 0; s.changed.Wait() {
			if s.stuck() {
				panic(fmt.Errorf("%w: rank %d waits for rank %d in vain", ErrOutOfStep, s.rank, m.Rank))
			}
		}
		first := s.mail[route][0]
		if s.awaited[s.rank], s.mail[route] = running, s.mail[route][1:]; len(first.data) != len(m.Data) || first.call != s.call {
			panic(fmt.Errorf("%w: rank %d got another message from rank %d than it awaited", ErrOutOfStep, s.rank, m.Rank))
		}
		copy(m.Data, first.data)
	}
}
