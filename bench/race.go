package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"

	"github.com/matprobe/matprobe/internal/app/fieldio"
)

var raceCases = []struct {
	name   string
	medium medium
}{
	{"paper T=10, 1024²", paper(10, 1024, 1024)},
	{"paper T=10, 128³", paper(10, 128, 128, 128)},
	{"paper T=100, 1024²", paper(100, 1024, 1024)},
	{"paper T=10⁴, 1024²", paper(1e4, 1024, 1024)},
	{"Marmousi, 301×941", stored("marmousi.npy")},
	{"Berea at contrast 100, 400²", segmented("berea_slice.png", 0.01)},
	{"Berea at contrast 100, 100³", segmented("berea_100.npy", 0.01)},
	{"SPE10 layer, 220×60", stored("spe10_layer.npy")},
}

// mpiOnThisHost keeps Open MPI to shared memory and the loopback, with one thread a rank.
var mpiOnThisHost = []string{
	"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1",
	"OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader", "OMPI_MCA_oob_tcp_if_include=lo",
}

// printRace times the default solve against the fastest of hypre's methods that converge.
func printRace() error {
	hypre, err := compilePeer("hypre", "mpicc", "-I/usr/include/hypre", "-lHYPRE", "-lm")
	if err != nil {
		return err
	}
	matprobe, err := buildCommand()
	if err != nil {
		return err
	}
	coef, rhs := filepath.Join(scratch, "alpha.npy"), filepath.Join(scratch, "b.npy")
	theirs := func(method string) (report, error) {
		return solveIn(mpiOnThisHost, "mpirun", "--use-hwthread-cpus", "-np", fmt.Sprint(runtime.NumCPU()), hypre, method, coef, rhs)
	}
	heading("medium", "hypre's time over ours", "matprobe", "hypre")
	for _, c := range raceCases {
		if !wanted(c.name) {
			continue
		}
		if err := writeProblem(c.medium, coef, rhs); errors.Is(err, errNoData) {
			continue
		} else if err != nil {
			return err
		}
		method, err := fastest(theirs)
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		ratio, reports, err := alternate(
			func() (report, error) { return theirs(method) },
			func() (report, error) { return solveIn(nil, matprobe, "solve", "--coef", coef, "--rhs", rhs, "--json") })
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
