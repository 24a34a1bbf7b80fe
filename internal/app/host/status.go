package host

import (
	"context"
	"errors"

	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/krylov"
)

// A Status is the code of an error.
type Status int

// The codes, as matprobe.h numbers them. The one for a forked process never reaches Go.
const (
	OK Status = iota
	BadArgument
	BadHandle
	Unsuited
	NotConverged
	Cancelled
	CallbackFailed
	Busy
	NoMemory
	Forked
	Internal
)

var (
	errHandle   = errors.New("bad handle")
	errBusy     = errors.New("busy")
	errCallback = errors.New("the callback failed")
	errInternal = errors.New("internal error in matprobe")
)

func statusOf(err error) Status {
	var shortage *memory.Shortage
	switch {
	case err == nil:
		return OK
	case errors.Is(err, errCallback):
		return CallbackFailed
	case errors.Is(err, context.Canceled):
		return Cancelled
	case errors.As(err, &shortage):
		return NoMemory
	case errors.Is(err, errHandle):
		return BadHandle
	case errors.Is(err, errBusy):
		return Busy
	case errors.Is(err, errInternal):
		return Internal
	case errors.Is(err, krylov.ErrNotConverged):
		return NotConverged
	case errors.Is(err, core.ErrUnsuited), errors.Is(err, errors.ErrUnsupported):
		return Unsuited
	}
	return BadArgument
}
