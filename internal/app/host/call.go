package host

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"

	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Call is one entry of the host into the library.
type Call struct {
	ctx    context.Context
	cancel context.CancelFunc
	held   []*usage
	// fault is that of the arguments, and team is nil unless the call is collective.
	fault error
	team  *team
}

// Refuse notes a fault in the arguments, or nil. The work must still be done, as that is where the other ranks learn of it.
func (c *Call) Refuse(fault error) { c.fault = cmp.Or(c.fault, fault) }

// Run makes a call, and returns its status and the message of its error. No panic leaves it, as that would abort the host.
func Run(work func(*Call) error) (Status, string) {
	err := attempt(work)
	if err == nil {
		return OK, ""
	}
	return statusOf(err), err.Error()
}

func attempt(work func(*Call) error) (err error) {
	c := &Call{}
	c.ctx, c.cancel = context.WithCancel(context.Background())
	defer func() {
		if cause := recover(); cause != nil {
			if err, _ = cause.(error); statusOf(err) != NoMemory {
				err = fmt.Errorf("%w: %v\n%s", errInternal, cause, debug.Stack())
			}
			c.abort(err)
		}
		c.letGo()
		c.team.leave()
		c.cancel()
		par.Rest()
	}()
	return work(c)
}

// GuardMemory makes a long vector that cannot fit an error of its call. The runtime would abort the host.
func GuardMemory() {
	vec.BeforeLong = func(bytes int) {
		if err := memory.CheckMore("this problem", float64(bytes)); err != nil {
			panic(err)
		}
	}
}
