package krylov

import (
	"context"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// SetMaxThreads limits the threads that each call into this module uses, and returns the
// previous limit. Zero or less means none: a call then uses every core that GOMAXPROCS allows.
// Results do not depend on the number of threads.
func SetMaxThreads(n int) (previous int) { return int(par.ProcessLimit.Swap(int64(max(n, 0)))) }

// WithMaxThreads returns a context that lowers the limit of [SetMaxThreads] for the solves and
// the set-ups that are given it. A preconditioner keeps the limit of its set-up for direct calls
// of its methods. The constructors of operators take no context, nor do direct calls of their
// methods, so only SetMaxThreads limits those. Zero or less lifts the limit of ctx.
func WithMaxThreads(ctx context.Context, n int) context.Context {
	env := *vec.From(ctx)
	env.Limit = n
	return env.Attach()
}
