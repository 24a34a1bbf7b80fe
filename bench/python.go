package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// callsInARow is how many solves each language times in its turn. Their median leaves out the cold first one.
const callsInARow = "11"

// installPython puts the package and the timing script in the scratch folder, and returns the script.
func installPython() (string, error) {
	sources, built, err := makeBindings("c")
	if err != nil {
		return "", err
	}
	folder := filepath.Join(scratch, "python")
	script, err := peers.ReadFile("peers/solve.py")
	err = errors.Join(err, os.CopyFS(folder, os.DirFS(filepath.Join(sources, "python", "src"))),
		os.Rename(filepath.Join(built, "libmatprobe.so"), filepath.Join(folder, "matprobe", "libmatprobe.so")),
		os.WriteFile(filepath.Join(folder, "timing.py"), script, 0o600))
	return filepath.Join(folder, "timing.py"), err
}

// raceGo prints a row for the arguments that the two programs share.
func raceGo(name, script, program string, args ...string) error {
	timer := func(command ...string) func() (report, error) {
		return func() (r report, err error) {
			out, _, err := execute(nil, slices.Concat(command, args, []string{callsInARow})...)
			if err == nil {
				r.Solve, err = strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
			}
			return r, err
		}
	}
	ratio, reports, err := alternate(timer("/usr/bin/python3", script), timer(program))
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	row(name, fmt.Sprintf("%.2f", ratio), milliseconds(reports[0].seconds()))
	return nil
}

// printPython times matprobe.solve against the same calls in Go.
func printPython() error {
	program, coef, rhs := filepath.Join(scratch, "solve"), filepath.Join(scratch, "alpha.npy"), filepath.Join(scratch, "b.npy")
	script, err := installPython()
	if err == nil {
		_, _, err = execute(nil, "go", "build", "-o", program, "github.com/matprobe/matprobe/bench/peers/solve")
	}
	if err != nil {
		return err
	}
	heading("medium", "Python's time over Go's", "in Python")
	for _, c := range raceCases[:2] {
		if !wanted(c.name) {
			continue
		}
		if err := writeProblem(c.medium, coef, rhs); err != nil {
			return err
		}
		for _, kind := range []string{"field", "matrix"} {
			if err := raceGo(c.name+", as a "+kind, script, program, kind, coef, rhs); err != nil {
				return err
			}
		}
	}
	return nil
}
