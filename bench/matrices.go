package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"runtime"
)

// printMatrices times the route from a CSR matrix with no grid, against that from the coefficient and against hypre.
func printMatrices() error {
	r, err := newRace()
	if err != nil {
		return err
	}
	matrix := filepath.Join(scratch, "a.mtx")
	fromMatrix := func() (report, error) {
		return solveIn(nil, r.matprobe, "solve", "--matrix", matrix, "--rhs", r.rhs, "--json")
	}
	heading("medium", "the matrix's time over the coefficient's", "hypre's time over the matrix's", "from the matrix")
	for _, c := range raceCases[:2] {
		if !wanted(c.name) {
			continue
		}
		hypre, err := r.enter(c.medium, runtime.NumCPU())
		if err == nil {
			_, _, err = execute(nil, r.matprobe, "solve", "--coef", r.coef, "--export-matrix", matrix)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		overhead, _, err := alternate(fromMatrix, r.ours)
		lead, reports, failure := alternate(hypre, fromMatrix)
		if err := cmp.Or(err, failure); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		row(c.name, fmt.Sprintf("%.1f", overhead), fmt.Sprintf("%.1f", lead), reports[1].String())
	}
	return nil
}
