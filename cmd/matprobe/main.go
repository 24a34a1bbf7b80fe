// Matprobe solves −∇·(α∇u) + σu = b on a grid, with a preconditioner that is
// found by matrix probing.
//
// Usage:
//
//	matprobe solve --coef alpha.npy --rhs b.npy --out u.npy
//	matprobe compare
//
// Run "matprobe help solve" for the flags. The exit status is 0 if the solve
// converged, 1 if it did not, and 2 for bad usage or input.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/matprobe/matprobe/krylov"
)

const (
	exitConverged    = 0
	exitNotConverged = 1
	exitBadInput     = 2
)

func main() {
	postponeCollection()
	os.Exit(run(os.Args[1:], os.Stdout, os.Stderr))
}

// run executes a command line and returns its exit status.
func run(args []string, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:   "matprobe",
		Short: "Solve elliptic problems with preconditioners found by matrix probing",
		Long: `Matprobe solves -div(alpha grad u) + sigma u = b on a grid in 1 to 3 dimensions.

Exit status: 0 converged, 1 not converged, 2 bad usage or input.`,
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{HiddenDefaultCmd: true},
	}
	root.AddCommand(solveCommand(), compareCommand())
	root.SetArgs(append([]string{}, args...)) // given nil, cobra would read os.Args
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %q", err, cmd.CommandPath()+" --help")
	})

	err := root.Execute()
	if err == nil {
		return exitConverged
	}
	fmt.Fprintln(stderr, "matprobe:", err)
	if errors.Is(err, krylov.ErrNotConverged) {
		return exitNotConverged
	}
	return exitBadInput
}

func warn(cmd *cobra.Command, format string, args ...any) {
	cmd.PrintErrf("matprobe: warning: "+format+"\n", args...)
}
