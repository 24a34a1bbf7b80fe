package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"sync"

	"github.com/matprobe/matprobe/internal/app/progress"
	"github.com/matprobe/matprobe/krylov"
)

const (
	exitConverged    = 0
	exitNotConverged = 1
	exitBadInput     = 2
	exitInternal     = 70
	exitInterrupted  = 130
)

// errInternal stands for a panic.
var errInternal = errors.New("internal error; please report it")

// A session is one run of the command.
type session struct {
	ctx            context.Context // ended by an interrupt
	stdout, stderr io.Writer
	bar            *progress.Bar

	// drafting is held while a temporary file exists, so that none outlives the process.
	drafting sync.Mutex
	finished sync.Once
	status   int
}

func newSession(ctx context.Context, stdout, stderr io.Writer) *session {
	bar := progress.New(stderr)
	return &session{ctx: ctx, stdout: bar.Beside(stdout), stderr: bar.Beside(stderr), bar: bar}
}

// finish says why the command ended, and returns the exit status. The first call decides.
func (s *session) finish(err error) int {
	s.finished.Do(func() {
		s.drafting.Lock() // for good
		s.bar.Close()
		switch {
		case err == nil:
			s.status = exitConverged
			return
		case errors.Is(err, errInternal):
			s.status = exitInternal
		case s.ctx.Err() != nil:
			s.status, err = exitInterrupted, errors.New("interrupted")
		case errors.Is(err, krylov.ErrNotConverged):
			s.status = exitNotConverged
		default:
			s.status = exitBadInput
		}
		fmt.Fprintln(s.stderr, "matprobe:", err)
	})
	return s.status
}

// draft runs an action that makes a temporary file, unless the session was interrupted.
func (s *session) draft(action func() error) error {
	s.drafting.Lock()
	defer s.drafting.Unlock()
	if err := s.ctx.Err(); err != nil {
		return err
	}
	return action()
}

func (s *session) warn(format string, args ...any) {
	fmt.Fprintf(s.stderr, "matprobe: warning: "+format+"\n", args...)
}

// digitsGained is the share of the way to the tolerance that a residual has come.
func digitsGained(residual, tolerance float64) float64 {
	return min(1, math.Log(residual)/math.Log(tolerance))
}
