package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
)

func main() {
	postponeCollection()
	ctx, restore := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer restore()
	s := newSession(ctx, os.Stdout, os.Stderr)
	// Reading and set-up do not watch the context, so an interrupt does not wait for them.
	context.AfterFunc(ctx, func() { os.Exit(s.finish(ctx.Err())) })
	os.Exit(s.run(os.Args[1:]))
}

// run executes a command line and returns its exit status.
func (s *session) run(args []string) int {
	root := &cobra.Command{
		Use:   "matprobe",
		Short: "Solve elliptic problems with preconditioners found by matrix probing",
		Long: `Matprobe solves -div(alpha grad u) + sigma u = b on a grid in 1 to 3 dimensions,
or Ax = b for a Matrix Market file.

Exit status: 0 converged, 1 not converged, 2 bad usage or input, 130 interrupted.`,
		Example: `  matprobe compare
  matprobe solve --coef alpha.npy --rhs b.npy --out u.npy
  matprobe solve --matrix a.mtx --rhs b.mtx --out x.mtx
  matprobe effective --coef scan.tif --phases 0=1,255=10`,
		Version:           version(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{HiddenDefaultCmd: true},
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
