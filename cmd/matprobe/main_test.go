package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/mpi"
)

// matprobe runs a command line that must end with the given status.
func matprobe(t *testing.T, status int, line string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	require.Equal(t, status, newSession(t.Context(), &mpi.Comm{}, &out, &errs).run(strings.Fields(line)), "matprobe %s\n%s", line, &errs)
	return out.String(), errs.String()
}

func decode(t *testing.T, text string) (report map[string]any) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(text), &report))
	return report
}

func save(t *testing.T, path string, values []float64, shape ...int) {
	t.Helper()
	require.NoError(t, fieldio.Write(path, fieldio.Field{Shape: shape, Values: values}))
}

func load(t *testing.T, path string) fieldio.Field {
	t.Helper()
	field, err := fieldio.Read(path, fieldio.ReadSettings{})
	require.NoError(t, err)
	return field
}

func constant(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

// With a constant α, a product of sines and cosines is an eigenvector of A.
func TestSolveFindsAnEigenvector(t *testing.T) {
	t.Chdir(t.TempDir())
	const rows, columns, alpha, sigma = 12, 7, 3, 0.5
	var u []float64
	for i := range rows {
		for j := range columns {
			u = append(u, math.Sin(math.Pi*(float64(i)+0.5)/rows)*math.Cos(2*math.Pi*float64(j)/columns))
		}
	}
	eigenvalue := alpha*((2-2*math.Cos(math.Pi/rows))/(0.1*0.1)+(2-2*math.Cos(2*math.Pi/columns))/(2*2)) + sigma
	save(t, "a.npy", constant(len(u), alpha), rows, columns)
	save(t, "s.npy", constant(len(u), sigma), rows, columns)
	save(t, "b.npy", floats.ScaleTo(make([]float64, len(u)), eigenvalue, u), rows, columns)

	for _, shift := range []string{"0.5", "s.npy"} {
		_, stderr := matprobe(t, 0, "solve --coef a.npy --rhs b.npy --out u.npy --bc dirichlet,periodic --spacing 0.1,2 --shift "+shift)
		assert.Empty(t, stderr)
		got := load(t, "u.npy")
		assert.Equal(t, []int{rows, columns}, got.Shape)
		assert.InDeltaSlice(t, u, got.Values, 1e-7)
	}
}

// periodicMethods are those that need no wall.
func periodicMethods() []string {
	return slices.DeleteFunc(methods.Names(), func(name string) bool { return name == "layers" })
}

func TestSolveReportsEachPreconditioner(t *testing.T) {
	for _, name := range periodicMethods() {
		stdout, stderr := matprobe(t, 0, "solve --size 24x17 --json --precond "+name)
		assert.Empty(t, stderr)
		report := decode(t, stdout)
		assert.Equal(t, true, report["converged"])
		if name == "auto" {
			assert.Contains(t, methods.Names()[1:], report["preconditioner"])
			assert.Contains(t, report["chosen_because"], report["preconditioner"])
		} else {
			assert.Equal(t, name, report["preconditioner"])
		}
		assert.Contains(t, []string{"cg", "fcg", "gmres", "fgmres"}, report["solver"])
		assert.LessOrEqual(t, report["relative_residual"], 1e-8)
		assert.Greater(t, report["operator_applications"], report["iterations"])
		assert.Contains(t, report, "setup_seconds")
		assert.Contains(t, report, "solve_seconds")
		assert.NotContains(t, report, "cond_a")
	}
}

func TestAutoSuitsTheSolver(t *testing.T) {
	for _, solver := range []string{"cg", "fcg", "gmres", "fgmres"} {
		stdout, _ := matprobe(t, 0, "solve --size 128 --rtol 1e-12 --json --solver "+solver)
		report := decode(t, stdout)
		assert.Equal(t, solver, report["solver"])
		assert.Less(t, report["iterations"], 20.0)
	}
}

func TestProbeFlagsReachTheFit(t *testing.T) {
	const line = "solve --size 31 --json --precond probe --modes 5 --terms 3 --probes 6 "
	fitOf := func(flags string) map[string]any {
		stdout, _ := matprobe(t, 0, line+flags)
		report := decode(t, stdout)
		assert.Greater(t, report["operator_applications"], report["iterations"].(float64)+6)
		return report["fit"].(map[string]any)
	}
	plain := fitOf("")
	assert.EqualValues(t, 25*9, plain["unknowns"])
	assert.EqualValues(t, 6, plain["probes"])
	assert.Equal(t, plain, fitOf("--basis fourier"))
	for _, flag := range []string{"--seed 1", "--order 1.5", "--noise rademacher"} {
		assert.NotEqual(t, plain["misfit"], fitOf(flag)["misfit"], flag)
	}
}

func TestSolveOnTinyGrids(t *testing.T) {
	for _, size := range []string{"1", "2", "3", "1x9", "2x1x3", "9x9x9"} {
		for _, bc := range []string{"periodic", "neumann", "dirichlet"} {
			stdout, _ := matprobe(t, 0, "solve --size "+size+" --bc "+bc)
			assert.Contains(t, stdout, "converged")
		}
	}
}

// The periodic Laplacian on n² cells has the eigenvalues 4sin²(πj/n) + 4sin²(πk/n).
func TestCondOfTheLaplacian(t *testing.T) {
	stdout, _ := matprobe(t, 0, "solve --size 12 --roughness 0 --precond green --cond --json")
	report := decode(t, stdout)
	assert.InEpsilon(t, 2/math.Pow(math.Sin(math.Pi/12), 2), report["cond_a"], 0.02)
	assert.InEpsilon(t, 1, report["cond_ca"], 0.02)
}

func TestInconsistentRightHandSideWarns(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "a.npy", constant(4, 1), 4)
	save(t, "b.npy", []float64{1, 0, 0, 0}, 4)
	stdout, stderr := matprobe(t, 0, "solve --coef a.npy --rhs b.npy --spacing 1 --out u.npy --json")
	assert.Contains(t, stderr, "null space")
	assert.InDelta(t, 0.5, decode(t, stdout)["rhs_removed"], 1e-12)
	assert.InDeltaSlice(t, []float64{5. / 16, -1. / 16, -3. / 16, -1. / 16}, load(t, "u.npy").Values, 1e-8)
}

func TestInsulatingCellsAreLeftOut(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "a.npy", []float64{1, 1, 0, 1, 1, 0}, 6)
	save(t, "b.npy", []float64{2, 0, 5, -1, 1, 0}, 6)
	stdout, stderr := matprobe(t, 0, "solve --coef a.npy")
	assert.Contains(t, stdout, "left out: 2, floating islands: 2")
	assert.Empty(t, stderr)
	_, stderr = matprobe(t, 0, "solve --coef a.npy --rhs b.npy --spacing 1 --out u.npy")
	assert.Contains(t, stderr, "cells that were left out")
	assert.InDeltaSlice(t, []float64{0.5, -0.5, 0, -0.5, 0.5, 0}, load(t, "u.npy").Values, 1e-8)
}

func TestNotConverged(t *testing.T) {
	t.Chdir(t.TempDir())
	stdout, stderr := matprobe(t, 1, "solve --size 20 --precond none --maxit 3 --json --out u.npy")
	report := decode(t, stdout)
	assert.Equal(t, false, report["converged"])
	assert.EqualValues(t, 3, report["iterations"])
	assert.Contains(t, stderr, "u.npy holds the best iterate")

	stdout, _ = matprobe(t, 1, "compare --size 20 --maxit 2 --cond=false")
	assert.Equal(t, len(periodicMethods()), strings.Count(stdout, "not converged"))
}

func TestBadInputNamesTheCauseAndWritesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	with := func(v float64) []float64 { return slices.Concat(constant(6, 1), []float64{v}, constant(5, 1)) }
	save(t, "a.npy", with(1), 3, 4)
	save(t, "turned.npy", with(1), 4, 3)
	save(t, "nan.npy", with(math.NaN()), 3, 4)
	save(t, "negative.npy", with(-1), 3, 4)
	save(t, "four.npy", constant(16, 1), 2, 2, 2, 2)
	require.NoError(t, os.WriteFile("u.npy", []byte("old"), 0o600))

	for flags, cause := range map[string]string{
		"--coef nan.npy":                    "nan.npy: not finite: the coefficient is NaN at cell (1, 2)",
		"--coef negative.npy":               "cell (1, 2)",
		"--coef four.npy":                   "1 to 3 axes",
		"--coef missing.npy":                "missing.npy",
		"--coef=":                           "--coef is empty",
		"--coef .":                          "more than one series",
		"--coef a.npy --rhs turned.npy":     "is 4x3, but the coefficient is 3x4",
		"--coef a.npy --rhs nan.npy":        "right-hand side is NaN at cell (1, 2)",
		"--coef a.npy --shift negative.npy": "negative.npy: invalid argument: the shift is negative, -1, at cell (1, 2)",
		"--coef a.npy --size 9":             "cannot go with --coef",
		"--coef a.npy --max-cells 11":       "limit of 11",
		"--coef a.npy --out ./a.npy":        "is an input",
		"--coef a.npy --probes 1 --modes 3": "probes",
		"--out no/u.npy":                    "no/u.npy",
		"--out u.txt":                       ".npy",
		"--coef a.npy --shape 4x3":          "is 3x4, but --shape is 4x3",
		"--coef a.npy --shape 3by4":         "--shape",
		"--coef a.npy --phases 2=1":         "a.npy",
		"--coef a.npy --phases 1=2,1=3":     "twice",
		"--coef a.npy --phases 1=-2":        "not negative",
		"--coef a.npy --phases 1":           "not a pair",
		"--phases 1=2":                      "needs --coef",
		"--shape 3x4":                       "needs --coef or --matrix",
		"--dtype uint8":                     "--dtype",
		"--matrix a.mtx --coef a.npy":       "cannot go with --matrix",
		"--matrix a.mtx --shift 1":          "cannot go with --matrix",
		"--matrix a.mtx --bc neumann":       "only with --shape",
		"--precond green --modes 3":         "setting of probe",
		"--plot u.pdf":                      ".png",
		"--plot no/u.png":                   "no/u.png",
		"--plot=":                           "--plot is empty",
		"--export-matrix a.txt":             ".mtx",
		"--size 0":                          "--size",
		"--size big":                        "--size",
		"--size 100000":                     "limit",
		"--contrast -1":                     "contrast",
		"--bc robin":                        "--bc",
		"--bc neumann,neumann,neumann":      "3 boundaries",
		"--bc neumann --basis chebyshev":    "walls",
		"--spacing 1,0":                     "--spacing",
		"--shift -1":                        "--shift",
		"--precond ilu":                     "green-jacobi",
		"--solver lu":                       "--solver",
		"--basis haar":                      "--basis",
		"--noise pink":                      "--noise",
		"--rtol 0":                          "--rtol",
		"--rtol nan":                        "--rtol",
		"--maxit 0":                         "--maxit",
		"--modes -3":                        "--modes",
		"--unknown":                         "--help",
		"stray":                             "stray",
	} {
		stdout, stderr := matprobe(t, 2, "solve --json --out u.npy "+flags)
		assert.Empty(t, stdout, flags)
		assert.Contains(t, stderr, cause, flags)
	}
	old, err := os.ReadFile("u.npy")
	require.NoError(t, err)
	assert.Equal(t, "old", string(old))
	entries, err := os.ReadDir(".")
	require.NoError(t, err)
	assert.Len(t, entries, 6)
}

func TestHelp(t *testing.T) {
	stdout, _ := matprobe(t, 0, "")
	assert.Contains(t, stdout, "compare")
	for _, command := range []string{"solve", "compare", "effective"} {
		stdout, _ = matprobe(t, 0, "help "+command)
		assert.Contains(t, stdout, "Examples:\n  matprobe "+command)
	}
	stdout, _ = matprobe(t, 0, "--version")
	assert.Regexp(t, `^matprobe version \S+\n$`, stdout)
	_, stderr := matprobe(t, 2, "slove")
	assert.Contains(t, stderr, "solve")
}

func TestRoundingInTheMeanIsNoCauseForWarning(t *testing.T) {
	_, stderr := matprobe(t, 1, "solve --size 21 --precond green --rtol 1e-30")
	assert.Contains(t, stderr, "stagnation")
	assert.NotContains(t, stderr, "null space")
}
