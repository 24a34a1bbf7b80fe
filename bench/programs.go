package main

import (
	"cmp"
	"embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

//go:embed peers/*.c peers/*.py
var peers embed.FS

// scratch is a temporary folder for programs and their inputs.
var scratch string

// execute runs a program with more environment variables, and returns its output and its state.
func execute(environment []string, args ...string) ([]byte, *os.ProcessState, error) {
	var complaints strings.Builder
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Env, cmd.Stderr = append(os.Environ(), environment...), &complaints
	out, err := cmd.Output()
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w\n%s", filepath.Base(args[0]), err, complaints.String())
	}
	return out, cmd.ProcessState, nil
}

// compilePeer builds peers/NAME.c and returns the program's path.
func compilePeer(name, compiler string, flags ...string) (string, error) {
	source, err := peers.ReadFile("peers/" + name + ".c")
	if err != nil {
		return "", err
	}
	program := filepath.Join(scratch, name)
	if err := os.WriteFile(program+".c", source, 0o600); err != nil {
		return "", err
	}
	if _, _, err := execute(nil, append([]string{compiler, "-O2", "-o", program, program + ".c"}, flags...)...); err != nil {
		return "", fmt.Errorf("%w (on Debian, install libhypre-dev, openmpi-bin and libfftw3-dev)", err)
	}
	return program, nil
}

func buildCommand(tags ...string) (string, error) {
	program := filepath.Join(scratch, "matprobe")
	_, _, err := execute(nil, "go", "build", "-tags", strings.Join(tags, ","), "-o", program, "github.com/matprobe/matprobe/cmd/matprobe")
	return program, err
}

// A report is what matprobe and the hypre driver print of a solve.
type report struct {
	Method         string  `json:"method"`
	Preconditioner string  `json:"preconditioner"`
	Iterations     int     `json:"iterations"`
	Residual       float64 `json:"relative_residual"`
	Setup          float64 `json:"setup_seconds"`
	Solve          float64 `json:"solve_seconds"`
	peakBytes      float64
}

func (r report) seconds() float64 { return r.Setup + r.Solve }

func (r report) String() string {
	return fmt.Sprintf("%s%s %d, %s", r.Method, r.Preconditioner, r.Iterations, milliseconds(r.seconds()))
}

// solveIn runs one solve in a fresh process.
func solveIn(environment []string, args ...string) (r report, err error) {
	forgetPeak()
	out, state, err := execute(environment, args...)
	if err != nil {
		return r, err
	}
	r.peakBytes = peakMemory(state)
	return r, json.Unmarshal(out, &r)
}

// alternate runs two solves in turn. It returns the median of the first's time
// over the second's, and the reports with the median times.
func alternate(first, second func() (report, error)) (ratio float64, reports [2]report, err error) {
	var ratios []float64
	var runs [2][]report
	for range *rounds {
		for i, solve := range []func() (report, error){first, second} {
			if reports[i], err = solve(); err != nil {
				return 0, reports, err
			}
			runs[i] = append(runs[i], reports[i])
		}
		ratios = append(ratios, reports[0].seconds()/reports[1].seconds())
	}
	for i, list := range runs {
		slices.SortFunc(list, func(a, b report) int { return cmp.Compare(a.seconds(), b.seconds()) })
		reports[i] = list[len(list)/2]
	}
	return median(ratios), reports, nil
}
