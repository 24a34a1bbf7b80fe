package vec

import (
	"cmp"
	"context"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// An Env is the surroundings of a solve or a set-up: its threads, its context, its
// scratch memory, and its part of vectors that several processes may share. It never
// changes once in use, and is safe for concurrent use.
type Env struct {
	par.Team
	Context context.Context
	// Layout says how processes share the long vectors, whose reductions then cover them all.
	peers.Layout

	ledger *Ledger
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

// Attach returns its context, made to carry the surroundings but for the layout, which is the operator's.
func (e *Env) Attach() context.Context {
	return context.WithValue(e.Context, envKey{}, *e.Detached().Alone())
}

// Detached returns the surroundings for what outlives the context, as a preconditioner does.
func (e *Env) Detached() *Env {
	return &Env{par.Team{Limit: e.Limit}, context.Background(), e.Layout, nil}
}

// On returns the surroundings of vectors with another layout.
func (e *Env) On(l peers.Layout) *Env {
	if e.Peers == nil && l.Peers == nil {
		return e
	}
	moved := *e
	if moved.Layout = l; l.Peers != nil && e.Limit <= 0 && par.ProcessLimit.Load() == 0 {
		moved.Limit = l.Peers.Threads
	}
	return &moved
}

// Alone returns the surroundings of vectors that this process has whole, as each has the coefficients of a fit.
func (e *Env) Alone() *Env { return e.On(peers.Layout{}) }

// Ended returns the error of the context, or of that of any peer.
func (e *Env) Ended() error { return e.Peers.Agree(e.Context.Err()) }

// SetUp runs build in surroundings whose loops stop it once the context is done. It then
// returns the context's error. Peers must stop together, and so do only before and after it.
func SetUp[T any](e *Env, build func(*Env) (T, error)) (result T, err error) {
	if e.Peers != nil {
		if err = e.Ended(); err == nil {
			result, err = build(e)
		}
		return result, cmp.Or(err, e.Ended())
	}
	inner := *e
	err = e.Interruptibly(e.Context, func(t par.Team) (err error) {
		inner.Team = t
		result, err = build(&inner)
		return err
	})
	return result, err
}
