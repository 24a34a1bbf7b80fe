// Hessian images a faulted section from reflections at the surface, by least squares.
// It solves with the wave-equation Hessian H = FᵀF of a 2-D Born model F plain,
// scaled by H's diagonal, and preconditioned by three kinds of probing.
//
//	go run ./examples/hessian [-out FILE.png] [-rows N] [-products N] [-probes N] [-seed N]
//
// It prints the Hessian products that each takes to several image errors.
// docs/hessian.md describes the model and the results.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/matprobe/matprobe/krylov"
)

const (
	minRows, maxRows = 16, 256
	maxProducts      = 1000
)

type options struct {
	rows, products, probes int
	seed                   uint64
	out                    string
}

func main() {
	if err := run(os.Args[1:], os.Stdout); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "hessian:", err)
		os.Exit(1)
	}
}

func parse(args []string) (o options, err error) {
	flags := flag.NewFlagSet("hessian", flag.ContinueOnError)
	flags.StringVar(&o.out, "out", "", "write a picture to this PNG `file`")
	flags.IntVar(&o.rows, "rows", 48, "cells in depth; there are twice as many across")
	flags.IntVar(&o.products, "products", 100, "Hessian products for each method, probes included")
	flags.IntVar(&o.probes, "probes", defaultProbes, "random products that fit the preconditioner")
	flags.Uint64Var(&o.seed, "seed", 1, "selects the layers and the probes")
	switch err = flags.Parse(args); {
	case err != nil:
	case flags.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case o.rows < minRows || o.rows > maxRows:
		err = fmt.Errorf("%d rows, want %d to %d", o.rows, minRows, maxRows)
	case o.products <= o.probes || o.products > maxProducts:
		err = fmt.Errorf("%d products, want more than the %d probes and at most %d", o.products, o.probes, maxProducts)
	}
	return o, err
}

func run(args []string, w io.Writer) error {
	o, err := parse(args)
	if err != nil {
		return err
	}
	p, err := newProblem(o.rows, o.seed)
	if err != nil {
		return err
	}
	trials, err := p.compare(o)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "%d×%d cells, %d sources, %d receivers\n", p.hessian.rows, p.hessian.cols, len(p.hessian.shots), len(p.hessian.stations))
	if err := report(w, trials); err != nil || o.out == "" {
		return err
	}
	return p.draw(o.out, trials)
}

// compare returns the trials, with the plain one first and that of bands last.
func (p *problem) compare(o options) ([]*trial, error) {
	f, err := newFrame(p.hessian)
	if err != nil {
		return nil, err
	}
	d, err := newDamped(f)
	if err != nil {
		return nil, err
	}
	backward, err1 := newBackward(d, o.probes, o.seed)
	term, err2 := newOneTerm(d, o.seed)
	bands, err3 := newBands(f, o.probes, o.seed)
	if err := errors.Join(err1, err2, err3); err != nil {
		return nil, err
	}
	var trials []*trial
	for _, method := range []struct {
		name  string
		c     krylov.Preconditioner
		setup int
	}{
		{"plain", nil, 0}, {"diagonal", scaling(p.hessian.diagonal()), 0},
		{"backward probing", backward, 1 + backward.fit.Products()}, {"one-term", term, 1 + term.fit.Products()}, {"bands", bands, bands.fit.Products()},
	} {
		t, err := p.solve(method.name, method.c, method.setup, o.products)
		if err != nil {
			return nil, err
		}
		trials = append(trials, t)
	}
	return trials, nil
}
