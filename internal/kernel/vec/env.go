package vec

import (
	"context"

	"github.com/matprobe/matprobe/internal/kernel/par"
)

// An Env is the surroundings of a solve or a set-up: its threads, its context, its
// scratch memory, and its part of vectors that several processes may share. It never
// changes once in use, and is safe for concurrent use.
type Env struct {
	par.Team
	Context context.Context
	// Peers completes each reduction. It is nil if this process has the whole of each vector.
	Peers Peers
	// With peers, Whole is the length of a whole vector, and Offset is where our part starts.
	Whole, Offset int

	ledger *Ledger
}

// Peers are the processes that share the vectors. All call the same methods in the same order.
type Peers interface {
	// Sum replaces each value by its sum over the processes.
	Sum(values []float64)
	// Max returns the greatest of their values.
	Max(value float64) float64
}

// Default serves work that is given no context.
var Default = &Env{Context: context.Background()}

type envKey struct{}

// From returns the surroundings that a context carries. A nil one gives [Default].
func From(ctx context.Context) *Env {
	if ctx == nil {
		return Default
	}
	e, _ := ctx.Value(envKey{}).(Env)
	e.Context = ctx
	return &e
}

// Attach returns its context, made to carry the surroundings.
func (e *Env) Attach() context.Context { return context.WithValue(e.Context, envKey{}, *e.Detached()) }

// Detached returns the surroundings for what outlives the context, as a preconditioner does.
func (e *Env) Detached() *Env {
	return &Env{par.Team{Limit: e.Limit}, context.Background(), e.Peers, e.Whole, e.Offset, nil}
}

// Total returns the length of a whole vector, of which this process has n entries.
func (e *Env) Total(n int) int {
	if e.Peers == nil {
		return n
	}
	return e.Whole
}

// SetUp runs build in surroundings whose loops stop it once the context is done. It then
// returns the context's error.
func SetUp[T any](e *Env, build func(*Env) (T, error)) (result T, err error) {
	inner := *e
	err = e.Interruptibly(e.Context, func(t par.Team) (err error) {
		inner.Team = t
		result, err = build(&inner)
		return err
	})
	return result, err
}
