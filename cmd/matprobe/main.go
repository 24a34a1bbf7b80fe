package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/krylov"
)

func main() {
	postponeCollection()
	guardMemory()
	// Nothing but a signal may end this context, or the run would seem to have been interrupted.
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	s := newSession(ctx, os.Stdout, os.Stderr)
	// Reading does not watch the context, so an interrupt does not wait for it.
	context.AfterFunc(ctx, func() { os.Exit(s.finish(ctx.Err())) })
	os.Exit(s.run(os.Args[1:]))
}

// run executes a command line and returns its exit status.
func (s *session) run(args []string) (status int) {
	defer func() {
		cause := recover()
		err, _ := cause.(error)
		if shortage, ok := errors.AsType[*memory.Shortage](err); ok {
			status = s.finish(shortage)
		} else if cause != nil {
			status = s.finish(fmt.Errorf("%w: %v\n\n%s", errInternal, cause, debug.Stack()))
		}
	}()
	usual, threads := krylov.SetMaxThreads(0), 0
	defer krylov.SetMaxThreads(usual)
	root := &cobra.Command{
		Use:   "matprobe",
		Short: "Solve elliptic problems with preconditioners found by matrix probing",
		Long: `Matprobe solves -div(alpha grad u) + sigma u = b on a grid in 1 to 3 dimensions,
or Ax = b for a stored sparse matrix.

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
	root.PersistentFlags().IntVar(&threads, "threads", 0, "use at most `n` threads (default: one for each core)")
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		krylov.SetMaxThreads(threads)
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
