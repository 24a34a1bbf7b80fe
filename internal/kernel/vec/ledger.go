package vec

import (
	"maps"
	"slices"
	"sync"
)

// A Ledger notes the vectors that some work has borrowed and kept.
type Ledger struct {
	mu   sync.Mutex
	kept map[*float64][]float64
}

// Noting returns the surroundings with their loans noted in a new ledger.
func (e *Env) Noting() (*Env, *Ledger) {
	noting := *e
	noting.ledger = &Ledger{kept: map[*float64][]float64{}}
	return &noting, noting.ledger
}

func (l *Ledger) note(x []float64, kept bool) {
	if l == nil || cap(x) == 0 {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if kept {
		l.kept[&x[:1][0]] = x
	} else {
		delete(l.kept, &x[:1][0])
	}
}

// Release returns them all, once nothing uses them. The ledger may be nil.
func (l *Ledger) Release() {
	if l != nil {
		Default.Return(slices.Collect(maps.Values(l.kept))...)
		clear(l.kept)
	}
}
