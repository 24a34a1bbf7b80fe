package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"sync"

	"github.com/matprobe/matprobe/internal/app/progress"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/mpi"
)

const (
	exitConverged    = 0
	exitNotConverged = 1
	exitBadInput     = 2
	exitInternal     = 70
	exitInterrupted  = 130
)

var (
	// errInternal stands for a panic.
	errInternal    = errors.New("internal error; please report it")
	errInterrupted = errors.New("interrupted")
)

// A session is one run of the command, or one rank's part in it. Ranks take the same
// steps, so an error that only some of them can see is agreed on before any returns it.
type session struct {
	ctx context.Context // ended by an interrupt
	// signals holds an interrupt at once. The context may hear of it only after the removal of a draft has failed the write.
	signals chan os.Signal
	comm    *mpi.Comm
	peers   *peers.Group // nil for one process
	// Only rank 0 is heard on stdout and stderr. Any is on ownStderr.
	stdout, stderr, ownStderr io.Writer
	bar                       *progress.Bar

	// drafting is held while a temporary file exists, so that none outlives the process.
	drafting sync.Mutex
	finished sync.Once
	status   int
}

func newSession(ctx context.Context, comm *mpi.Comm, stdout, stderr io.Writer) *session {
	s := &session{ctx: ctx, signals: make(chan os.Signal, 1), comm: comm, stdout: io.Discard, stderr: io.Discard, ownStderr: stderr}
	if s.peers, _ = core.Ask[*peers.Group](comm); comm.Rank() == 0 {
		s.bar = progress.New(stderr)
		s.stdout, s.stderr = s.bar.Beside(stdout), s.bar.Beside(stderr)
	}
	return s
}

// interrupted returns an error if any rank was.
func (s *session) interrupted() error {
	if s.peers.Any(s.ctx.Err() != nil || len(s.signals) > 0) {
		return errInterrupted
	}
	return nil
}

// finish ends the command on all the ranks alike, and returns the exit status.
func (s *session) finish(err error) int {
	if err = s.peers.Agree(err); err != nil {
		err = cmp.Or(s.interrupted(), err)
	}
	return s.end(err, s.stderr)
}

// abort ends the job for a fault that the other ranks cannot be told of, as they may be waiting in any step.
func (s *session) abort(err error) int {
	if s.peers == nil {
		return s.end(err, s.ownStderr)
	}
	status := s.end(fmt.Errorf("rank %d: %w", s.peers.Rank(), err), s.ownStderr)
	s.comm.Abort(status)
	return status
}

// end says why the command ended, and returns the exit status. The first call decides.
func (s *session) end(err error, stderr io.Writer) int {
	s.finished.Do(func() {
		if s.peers == nil { // A rank may wait for ever with a draft, which the signal itself removes.
			s.drafting.Lock() // for good
		}
		s.bar.Close()
		switch {
		case err == nil:
			s.status = exitConverged
			return
		case errors.Is(err, errInternal):
			s.status = exitInternal
		case errors.Is(err, errInterrupted):
			s.status = exitInterrupted
		case errors.Is(err, krylov.ErrNotConverged):
			s.status = exitNotConverged
		default:
			s.status = exitBadInput
		}
		fmt.Fprintln(stderr, "matprobe:", err)
	})
	return s.status
}

// draft runs an action that makes a temporary file, unless the session was interrupted.
func (s *session) draft(action func() error) error {
	s.drafting.Lock()
	defer s.drafting.Unlock()
	if err := s.interrupted(); err != nil {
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
