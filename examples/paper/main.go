// Paper redraws the figures of Chiu and Demanet, "Matrix probing and its
// conditioning", SIAM J. Numer. Anal. 50(1), 2012; arXiv:1102.5689.
//
//	go run ./examples/paper -out DIR [-quick] [-image FILE] [-only NAME,...]
//
// It writes a PNG for each figure, and the numbers to results.json. Each experiment
// has a file of its own here. docs/paper.md compares the results with the paper's.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/matprobe/matprobe/internal/app/testimage"
)

type experiment struct {
	name string
	run  func(*lab) error
}

var experiments = []experiment{
	{"chebyshev", chebyshevConditioning},
	{"statistics", statistics},
	{"symbols", symbols},
	{"preconditioning", preconditioning},
	{"forward", forwardProbing},
	{"order", orderCorrection},
	{"foveation", foveation},
}

func main() {
	if err := run(os.Args[1:], os.Stderr); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "paper:", err)
		os.Exit(1)
	}
}

func run(args []string, progress io.Writer) error {
	l := &lab{progress: progress, results: results{Numbers: map[string]float64{}, Curves: map[string][]curve{}}}
	flags := flag.NewFlagSet("paper", flag.ContinueOnError)
	flags.SetOutput(progress)
	flags.StringVar(&l.dir, "out", "", "the `directory` for the pictures and results.json (required)")
	flags.BoolVar(&l.quick, "quick", false, "use smaller sizes and fewer samples")
	image := flags.String("image", "", "a PNG, JPEG or GIF `file` to foveate (default: a generated picture)")
	only := flags.String("only", "", "run some `experiments`, with commas: "+strings.Join(names(), ", "))
	if err := flags.Parse(args); err != nil {
		return err
	}
	if l.dir == "" || flags.NArg() > 0 {
		return errors.New("usage: paper -out DIR [-quick] [-image FILE] [-only NAME,...]")
	}
	chosen, err := choose(*only)
	if err != nil {
		return err
	}
	l.picture = testimage.Generate(pictureSize)
	if *image != "" {
		if l.picture, err = testimage.Load(*image, pictureSize); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(l.dir, 0o755); err != nil {
		return err
	}
	return l.runAll(chosen)
}

// runAll saves the results after each experiment, so that an interrupted run leaves some.
func (l *lab) runAll(chosen []experiment) error {
	l.start = time.Now()
	for i, e := range chosen {
		fmt.Fprintf(l.progress, "[%d/%d] %s\n", i+1, len(chosen), e.name)
		if err := errors.Join(e.run(l), l.saveResults()); err != nil {
			return fmt.Errorf("%s: %w", e.name, err)
		}
	}
	l.logf("done: see %s", l.dir)
	return nil
}

func names() (all []string) {
	for _, e := range experiments {
		all = append(all, e.name)
	}
	return all
}

func choose(only string) (chosen []experiment, err error) {
	if only == "" {
		return experiments, nil
	}
	for name := range strings.SplitSeq(only, ",") {
		i := slices.Index(names(), strings.TrimSpace(name))
		if i < 0 {
			return nil, fmt.Errorf("no experiment is called %q; there are %s", name, strings.Join(names(), ", "))
		}
		chosen = append(chosen, experiments[i])
	}
	return chosen, nil
}
