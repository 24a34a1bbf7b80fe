package main

import (
	"fmt"
	"strings"
)

// printScaling runs the default solve of the paper's medium in fresh processes.
func printScaling() error {
	matprobe, err := buildCommand()
	if err != nil {
		return err
	}
	solve := func(flags string, environment ...string) func() (report, error) {
		return func() (report, error) {
			return solveIn(environment, append([]string{matprobe, "solve", "--json"}, strings.Fields(flags)...)...)
		}
	}
	heading("measure", "value", "from")
	ratio, r, err := alternate(solve("--size 1024", "GOMAXPROCS=1"), solve("--size 1024", "GOMAXPROCS=2"))
	if err != nil {
		return err
	}
	row("time on one core over two, 1024²", fmt.Sprintf("%.2f", ratio), r[0].String()+"; "+r[1].String())

	for _, c := range []struct {
		small, large string
		cells        float64
	}{{"512x512", "4096x4096", 1 << 24}, {"64x64x64", "256x256x256", 1 << 24}} {
		if ratio, r, err = alternate(solve("--size "+c.large), solve("--size "+c.small)); err != nil {
			return err
		}
		row(fmt.Sprintf("time per cell, %s over %s", c.large, c.small), fmt.Sprintf("%.2f", ratio/64), r[0].String()+"; "+r[1].String())
		row("peak memory in float64 a cell, "+c.large, fmt.Sprintf("%.1f", r[0].peakBytes/8/c.cells), "resident set of the process")
	}

	var ratios []float64
	for range *rounds {
		if r[0], err = solve("--size 1024 --precond probe --modes 9 --terms 3 --probes 4")(); err != nil {
			return err
		}
		ratios = append(ratios, r[0].Setup/r[0].Solve)
	}
	row("probe's set-up over its solve, 1024²", fmt.Sprintf("%.2f", median(ratios)), r[0].String())
	return nil
}
