// Deblur restores a picture from a noisy blur F whose width varies from place to
// place, by solving (FᵀF + λI)x = Fᵀy. That operator has no stencil, and the bands
// preconditioner sees only its products. Plain CG stands beside it.
//
//	go run ./examples/deblur -out deblur.png
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/testimage"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

const (
	lambda = 1e-4 // Tikhonov's weight
	noise  = 1e-3 // the deviation of a pixel, whose range is 0 to 1
)

func main() {
	size := flag.Int("size", 256, "pixels on each side")
	in := flag.String("image", "", "read the sharp picture from this `file`, instead of generating it")
	out := flag.String("out", "", "write a picture to this PNG `file`")
	flag.Parse()
	if _, err := run(os.Stdout, *size, *in, *out); err != nil {
		log.Fatal(err)
	}
}

// normal is the operator FᵀF + λI.
type normal struct {
	blur *operators.Foveation
	work []float64
}

func (a normal) Size() int { return a.blur.Size() }

func (a normal) Apply(dst, x []float64) error {
	err := errors.Join(a.blur.Apply(a.work, x), a.blur.ApplyTranspose(dst, a.work))
	floats.AddScaled(dst, lambda, x)
	return err
}

// An experiment is a picture, its blur and the attempts to restore it.
type experiment struct {
	g                 *fdgrid.Grid
	a                 normal
	sharp, blurred, b []float64
	trials            []trial
}

type trial struct {
	krylov.Result
	name    string
	x       []float64
	probes  int
	elapsed time.Duration // set-up included
}

// newExperiment blurs a picture, and adds noise.
func newExperiment(size int, in string) (*experiment, error) {
	g, err := fdgrid.New(size, size)
	if err != nil {
		return nil, err
	}
	width, err := operators.PaperFoveaWidth(g)
	if err != nil {
		return nil, err
	}
	blur, err := operators.NewFoveation(g, width, nil)
	if err != nil {
		return nil, err
	}
	n := g.Size()
	e := &experiment{g: g, a: normal{blur, make([]float64, n)}, blurred: make([]float64, n), b: make([]float64, n)}
	if in == "" {
		e.sharp = testimage.Generate(size)
	} else if e.sharp, err = testimage.Load(in, size); err != nil {
		return nil, err
	}
	if err := blur.Apply(e.blurred, e.sharp); err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range e.blurred {
		e.blurred[i] += noise * random.NormFloat64()
	}
	return e, blur.ApplyTranspose(e.b, e.blurred)
}

// restore solves with the preconditioner c, whose set-up began at start.
func (e *experiment) restore(name string, c krylov.Preconditioner, probes int, start time.Time) error {
	x := make([]float64, len(e.b))
	result, err := krylov.Solve(context.Background(), x, e.a, e.b, c, &krylov.Settings{Method: krylov.CG})
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	e.trials = append(e.trials, trial{result, name, x, probes, time.Since(start)})
	return nil
}

func run(w io.Writer, size int, in, out string) (*experiment, error) {
	e, err := newExperiment(size, in)
	if err != nil {
		return nil, err
	}
	if err := e.restore("none", nil, 0, time.Now()); err != nil {
		return nil, err
	}
	start := time.Now()
	c, err := precond.NewBands(e.a, e.g, nil)
	if err != nil {
		return nil, err
	}
	if err := e.restore(c.Name(), c, c.Products(), start); err != nil {
		return nil, err
	}
	if err := e.report(w); err != nil || out == "" {
		return e, err
	}
	return e, e.draw(out)
}
