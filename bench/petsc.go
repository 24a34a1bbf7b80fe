package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	plane = "-da_grid_x 513 -da_grid_y 513"
	cube  = "-da_grid_x 97 -da_grid_y 97 -da_grid_z 97"
)

// tutorials are PETSc's own, by their place in its sources.
var tutorials = []struct{ name, source, options string }{
	{"ex29, Dirichlet, 513²", "ksp/ksp/tutorials/ex29.c", plane},
	{"ex29, Neumann, 513²", "ksp/ksp/tutorials/ex29.c", plane + " -bc_type neumann"},
	{"ex32, 513²", "ksp/ksp/tutorials/ex32.c", plane},
	{"ex45, 97³", "ksp/ksp/tutorials/ex45.c", cube},
	{"ex50, 513²", "ksp/ksp/tutorials/ex50.c", plane},
	{"ex2, no DMDA, 500²", "ksp/ksp/tutorials/ex2.c", "-m 500 -n 500"},
	{"ex34, 64³", "ksp/ksp/tutorials/ex34.c", "-da_grid_x 64 -da_grid_y 64 -da_grid_z 64"},
	{"ex54, anisotropic elements, 301²", "ksp/ksp/tutorials/ex54.c", "-ne 300"},
	{"SNES ex5, Bratu, 513²", "snes/tutorials/ex5.c", plane},
}

// From the right, GMRES stops on the true residual, so that all three reach the same one.
const gmresOptions = "-ksp_type gmres -ksp_pc_side right -ksp_norm_type unpreconditioned -ksp_rtol 1e-8 -ksp_atol 0 -ksp_max_it 300 -ksp_error_if_not_converged"

// makeBindings builds a target of bindings/Makefile, and returns the folders of the sources and of the result.
func makeBindings(target string) (sources, built string, err error) {
	root, _, err := execute(nil, "go", "list", "-m", "-f", "{{.Dir}}")
	sources, built = filepath.Join(strings.TrimSpace(string(root)), "bindings"), filepath.Join(scratch, "build")
	if err == nil {
		_, _, err = execute(nil, "make", "-C", sources, target, "BUILD="+built)
	}
	return sources, built, err
}

func compileTutorial(source string) (string, error) {
	found, _ := filepath.Glob("/usr/share/petsc/*/share/petsc/examples/src/" + source)
	flags, _, err := execute(nil, "pkg-config", "--cflags", "--libs", "PETSc")
	if err != nil || found == nil {
		return "", errors.New("PETSc and its tutorials are missing: on Debian, install petsc-dev and libpetsc3.18-dev-examples")
	}
	program := filepath.Join(scratch, "tutorial")
	_, _, err = execute(nil, append([]string{"mpicc", "-O2", "-o", program, found[0]}, append(strings.Fields(string(flags)), "-lm")...)...)
	return program, err
}

var (
	eventLine     = regexp.MustCompile(`(?m)^(PCSetUp|KSPSolve) +\d+ +\S+ +(\d\.\d+e[-+]\d+)`)
	monitorLine   = regexp.MustCompile(`(\d+) KSP .* \|\|r\(i\)\|\|/\|\|b\|\| (\S+)`)
	errNoSolveLog = errors.New("PETSc has logged no solve")
)

// timeTutorial returns the seconds of all the set-ups and solves of a run, by PETSc's own log.
func timeTutorial(command []string) (seconds float64, err error) {
	out, _, err := execute(mpiOnThisHost, append(slices.Clip(command), "-log_view")...)
	for _, event := range eventLine.FindAllStringSubmatch(string(out), -1) {
		part, _ := strconv.ParseFloat(event[2], 64)
		seconds += part
	}
	if err == nil && seconds == 0 {
		err = errNoSolveLog
	}
	return seconds, err
}

// checkTutorial returns the iterations of all the solves of a run, and the worst of their true residuals.
func checkTutorial(command []string) (iterations int, worst float64, err error) {
	out, _, err := execute(mpiOnThisHost, append(slices.Clip(command), "-ksp_monitor_true_residual")...)
	steps := monitorLine.FindAllStringSubmatch(string(out), -1)
	for k, step := range steps {
		if k+1 == len(steps) || steps[k+1][1] == "0" {
			count, _ := strconv.Atoi(step[1])
			residual, _ := strconv.ParseFloat(step[2], 64)
			iterations, worst = iterations+count, max(worst, residual)
		}
	}
	if err == nil && steps == nil {
		err = errNoSolveLog
	} else if err == nil && !(worst < 1.1e-8) {
		err = fmt.Errorf("the true residual is %.2g", worst)
	}
	return iterations, worst, err
}

// raceTutorial returns the cells of a row, but for its name.
func raceTutorial(command []string) ([]string, error) {
	types := []string{"matprobe", "hypre", "gamg"}
	with := func(k int) []string { return append(slices.Clip(command), "-pc_type", types[k]) }
	times, cells := make([][]float64, len(types)), make([]string, len(types))
	for range *rounds {
		for k := range types {
			seconds, err := timeTutorial(with(k))
			if err != nil {
				return nil, fmt.Errorf("%s: %w", types[k], err)
			}
			times[k] = append(times[k], seconds)
		}
	}
	for k := range types {
		iterations, residual, err := checkTutorial(with(k))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", types[k], err)
		}
		cells[k] = fmt.Sprintf("%d, %s, %.0e", iterations, milliseconds(median(times[k])), residual)
	}
	lead := min(median(times[1]), median(times[2])) / median(times[0])
	return append([]string{fmt.Sprintf("%.1f", lead)}, cells...), nil
}

// printPETSc times PETSc's tutorials with our plug-in, with hypre's BoomerAMG and with gamg.
func printPETSc() error {
	_, built, err := makeBindings("petsc")
	if err != nil {
		return err
	}
	heading("tutorial", "the better rival's time over ours", "matprobe", "hypre", "gamg")
	for _, t := range tutorials {
		if !wanted(t.name) {
			continue
		}
		program, err := compileTutorial(t.source)
		if err != nil {
			return err
		}
		// GOMAXPROCS keeps the collector to the one core too.
		command := []string{"env", "GOMAXPROCS=1", program, "-dll_append", filepath.Join(built, "libmatprobe_petsc.so")}
		cells, err := raceTutorial(append(command, strings.Fields(gmresOptions+" "+t.options)...))
		if err != nil {
			return fmt.Errorf("%s: %w", t.name, err)
		}
		row(append([]string{t.name}, cells...)...)
	}
	return nil
}
