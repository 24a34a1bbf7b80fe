package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"

	"github.com/matprobe/matprobe/internal/app/fieldio"
)

type namedMedium struct {
	name   string
	medium medium
}

var raceCases = []namedMedium{
	{"paper T=10, 1024²", paper(10, 1024, 1024)},
	{"paper T=10, 128³", paper(10, 128, 128, 128)},
	{"paper T=100, 1024²", paper(100, 1024, 1024)},
	{"paper T=10⁴, 1024²", paper(1e4, 1024, 1024)},
	{"Marmousi, 301×941", stored("marmousi.npy")},
	{"Berea at contrast 100, 400²", segmented("berea_slice.png", 0.01)},
	{"Berea at contrast 100, 100³", segmented("berea_100.npy", 0.01)},
	{"Berea at contrast 10⁶, 400²", segmented("berea_slice.png", 1e-6)},
	{"Berea at contrast 10⁶, 100³", segmented("berea_100.npy", 1e-6)},
	{"Berea's pores at contrast 10⁴, 100³", phases("berea_100.npy", 1e-4, 1)},
	{"bubbles at contrast 1000, 1024²", bubbles(1024, 40)},
	{"SPE10 layer, 220×60", stored("spe10_layer.npy")},
}

// mpiOnThisHost keeps Open MPI to shared memory and the loopback, with one thread a rank.
var mpiOnThisHost = []string{
	"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1",
	"OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader", "OMPI_MCA_oob_tcp_if_include=lo",
}

// A race holds the two programs, and the files of the problem that they solve.
type race struct{ hypre, matprobe, coef, rhs string }

func newRace(tags ...string) (r race, err error) {
	r.coef, r.rhs = filepath.Join(scratch, "alpha.npy"), filepath.Join(scratch, "b.npy")
	if r.hypre, err = compilePeer("hypre", "mpicc", "-I/usr/include/hypre", "-lHYPRE", "-lm"); err == nil {
		r.matprobe, err = buildCommand(tags...)
	}
	return r, err
}

func (r race) ours() (report, error) {
	return solveIn(nil, r.matprobe, "solve", "--coef", r.coef, "--rhs", r.rhs, "--json")
}

// enter writes the problem of a medium, and returns the solve by the fastest of hypre's methods that converge.
func (r race) enter(m medium, ranks int) (func() (report, error), error) {
	if err := writeProblem(m, r.coef, r.rhs); err != nil {
		return nil, err
	}
	theirs := func(method string) (report, error) {
		return solveIn(mpiOnThisHost, "mpirun", "--use-hwthread-cpus", "-np", fmt.Sprint(ranks), r.hypre, method, r.coef, r.rhs)
	}
	method, err := fastest(theirs)
	return func() (report, error) { return theirs(method) }, err
}

// printRace times the default solve against hypre.
func printRace() error {
	r, err := newRace()
	if err != nil {
		return err
	}
	heading("medium", "hypre's time over ours", "matprobe", "hypre")
	return r.printRows(runtime.NumCPU(), r.ours, raceCases)
}

// printRows times a solve of ours against hypre on some ranks.
func (r race) printRows(ranks int, ours func() (report, error), cases []namedMedium) error {
	for _, c := range cases {
		if !wanted(c.name) {
			continue
		}
		hypre, err := r.enter(c.medium, ranks)
		if errors.Is(err, errNoData) {
			continue
		} else if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		ratio, reports, err := alternate(hypre, ours)
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		row(c.name, fmt.Sprintf("%.1f", ratio), reports[1].String(), reports[0].String())
	}
	return nil
}

func writeProblem(m medium, coef, rhs string) error {
	alpha, err := m()
	if err != nil {
		return err
	}
	return errors.Join(fieldio.Write(coef, alpha), fieldio.Write(rhs, fieldio.Field{Shape: alpha.Shape, Values: noise(len(alpha.Values))}))
}

func fastest(hypre func(method string) (report, error)) (string, error) {
	var best report
	for _, method := range []string{"pfmg", "pfmg-galerkin", "amg"} {
		r, err := hypre(method)
		if err != nil {
			return "", err
		}
		if r.Residual <= 1.05e-8 && (best.Method == "" || r.seconds() < best.seconds()) {
			best = r
		}
	}
	if best.Method == "" {
		return "", errors.New("none of hypre's methods converged")
	}
	return best.Method, nil
}
