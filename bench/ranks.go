package main

import (
	"errors"
	"fmt"

	"github.com/matprobe/matprobe/internal/app/fieldio"
)

// printRanks measures the command under Open MPI, with one thread a rank.
func printRanks() error {
	r, err := newRace("mpi")
	if err != nil {
		return err
	}
	on := func(ranks int) func() (report, error) {
		return func() (report, error) {
			return solveIn(mpiOnThisHost, "mpirun", "--oversubscribe", "-np", fmt.Sprint(ranks), r.matprobe, "solve", "--threads", "1", "--coef", r.coef, "--rhs", r.rhs, "--json")
		}
	}
	heading("measure", "value", "from")
	for _, c := range []namedMedium{{"paper T=10, 256³", paper(10, 256, 256, 256)}, {"Berea at contrast 10⁶, mirrored to 256³", mirrored(segmented("berea_100.npy", 1e-6), 256)}} {
		if !wanted(c.name) {
			continue
		} else if err := writeProblem(c.medium, r.coef, r.rhs); errors.Is(err, errNoData) {
			continue
		} else if err != nil {
			return err
		}
		ratio, reports, err := alternate(on(1), on(2))
		if err != nil {
			return err
		}
		row("efficiency of two ranks, "+c.name, fmt.Sprintf("%.2f", ratio/2), reports[0].String()+"; "+reports[1].String())
		four, err := on(4)()
		if err != nil {
			return err
		}
		row("peak memory of a rank on four over that of one, "+c.name, fmt.Sprintf("%.2f", four.peakBytes/reports[0].peakBytes),
			fmt.Sprintf("%.0f MB; %.0f MB", four.peakBytes/1e6, reports[0].peakBytes/1e6))
	}
	heading("medium, on two ranks", "hypre's time over ours", "matprobe", "hypre")
	return r.printRows(2, on(2),
		[]namedMedium{{"paper T=10, 128³", paper(10, 128, 128, 128)}, {"Berea at contrast 10⁶, 100³", segmented("berea_100.npy", 1e-6)}})
}

// mirrored fills a larger cube with reflections of one.
func mirrored(m medium, side int) medium {
	return func() (fieldio.Field, error) {
		f, err := m()
		if err != nil {
			return f, err
		}
		n, values := f.Shape[0], make([]float64, side*side*side)
		fold := func(i int) int { return min(i%(2*n), 2*n-1-i%(2*n)) }
		for i := range values {
			values[i] = f.Values[(fold(i/side/side)*n+fold(i/side%side))*n+fold(i%side)]
		}
		return fieldio.Field{Shape: []int{side, side, side}, Values: values}, nil
	}
}
