package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/mpi"
)

// patienceWithPeers is how long an interrupted rank waits for the others to end with it.
const patienceWithPeers = 5 * time.Second

var interrupts = []os.Signal{os.Interrupt, syscall.SIGTERM}

func main() {
	comm, err := mpi.Init()
	if err != nil {
		os.Exit(newSession(context.Background(), &mpi.Comm{}, os.Stdout, os.Stderr).finish(err))
	}
	// Nothing but a signal may end this context, or the run would seem to have been interrupted.
	ctx, _ := signal.NotifyContext(context.Background(), interrupts...)
	s := newSession(ctx, comm, os.Stdout, os.Stderr)
	signal.Notify(s.signals, interrupts...)
	postponeCollection(comm.Size())
	guardMemory(s.peers)
	s.warnIfLaunched()
	context.AfterFunc(ctx, s.exitOnInterrupt)
	status := s.run(os.Args[1:])
	comm.Close()
	os.Exit(status)
}

// exitOnInterrupt ends a process that does not watch the context: it may be reading, or waiting for a rank
// that was killed. The launcher then ends the others. Rank 0 goes first, so that one message is the rule.
func (s *session) exitOnInterrupt() {
	if s.peers == nil {
		os.Exit(s.finish(s.ctx.Err()))
	}
	time.Sleep(patienceWithPeers * time.Duration(1+min(s.peers.Rank(), 1)))
	os.Exit(s.end(errInterrupted, s.ownStderr))
}

// run executes a command line and returns its exit status.
func (s *session) run(args []string) (status int) {
	defer func() {
		cause := recover()
		err, _ := cause.(error)
		if shortage, ok := errors.AsType[*memory.Shortage](err); ok {
			status = s.abort(shortage)
		} else if cause != nil {
			status = s.abort(fmt.Errorf("%w: %v\n\n%s", errInternal, cause, debug.Stack()))
		}
	}()
	if err := s.checkSameCommand(args); err != nil {
		return s.finish(err)
	}
	usual, threads := krylov.SetMaxThreads(0), 0
	defer krylov.SetMaxThreads(usual)
	root := &cobra.Command{
		Use:   "matprobe",
		Short: "Solve elliptic problems with preconditioners found by matrix probing",
		Long: `Matprobe solves -div(alpha grad u) + sigma u = b on a grid in 1 to 3 dimensions,
or Ax = b for a stored sparse matrix. Built with -tags mpi and started by mpirun,
solve and effective share a grid among the ranks.

Exit status: 0 converged, 1 not converged, 2 bad usage or input, 70 internal error, 130 interrupted.`,
		Example: `  matprobe compare
  matprobe solve --coef alpha.npy --rhs b.npy --out u.npy
  matprobe solve --matrix a.mtx --rhs b.mtx --out x.mtx
  matprobe effective --coef scan.tif --phases 0=1,255=10`,
		Version:           version(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{HiddenDefaultCmd: true},
	}
	root.PersistentFlags().IntVar(&threads, "threads", 0, "use at most `n` threads (default: one for each core, or for each of a rank's share of them)")
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if krylov.SetMaxThreads(threads); threads == 0 && s.peers != nil {
			krylov.SetMaxThreads(s.peers.Threads)
		}
		return checkCounts(cmd.Flags(), "threads")
	}
	root.AddCommand(solveCommand(s), compareCommand(s), effectiveCommand(s))
	root.SetArgs(append([]string{}, args...)) // given nil, cobra would read os.Args
	root.SetOut(s.stdout)
	root.SetErr(s.stderr)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %q", err, cmd.CommandPath()+" --help")
	})
	return s.finish(root.Execute())
}

// version returns the version of the module, which the go command stamps.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
