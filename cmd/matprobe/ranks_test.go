package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/mpi"
)

// simulate has each rank run a session. All must end with the status, and only rank 0 may print.
func simulate(t *testing.T, ranks, status int, run func(c *mpi.Comm, stdout, stderr io.Writer) int) (stdout, stderr string) {
	t.Helper()
	defer krylov.SetMaxThreads(0) // the sessions restore it in any order
	outs, errs, statuses := make([]bytes.Buffer, ranks), make([]bytes.Buffer, ranks), make([]int, ranks)
	require.NoError(t, mpi.Simulate(ranks, func(c *mpi.Comm) error {
		statuses[c.Rank()] = run(c, &outs[c.Rank()], &errs[c.Rank()])
		return nil
	}))
	require.Equal(t, slices.Repeat([]int{status}, ranks), statuses, errs[0].String())
	for rank := 1; rank < ranks; rank++ {
		require.Empty(t, outs[rank].String()+errs[rank].String())
	}
	return outs[0].String(), errs[0].String()
}

func onRanks(t *testing.T, ranks, status int, line string) (stdout, stderr string) {
	t.Helper()
	return simulate(t, ranks, status, func(c *mpi.Comm, stdout, stderr io.Writer) int {
		return newSession(t.Context(), c, stdout, stderr).run(strings.Fields(line))
	})
}

// wavy returns values between 1 and 3 with no symmetry.
func wavy(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = 2 + math.Sin(float64(i*i))
	}
	return values
}

// saveInputs fills the folder with those of a 7x4x5 grid.
func saveInputs(t *testing.T) {
	t.Helper()
	const n = 7 * 4 * 5
	for name, shape := range map[string][]int{
		"a.npy": {7, 4, 5}, "a.csv": {7, 4, 5}, "a.vti": {7, 4, 5}, "flat.npy": {n}, "batch.npy": {1, 7, 4, 5}, "thin.npy": {1, 7, 20},
		"last.npy": {7, 4, 5, 2}, "first.npy": {3, 7, 4, 5}, "columns.mtx": {n, 2}, "dz.csv": {7}, "top.npy": {4, 5}, "side.npy": {7, 5}, "one.npy": {1},
	} {
		cells := 1
		for _, length := range shape {
			cells *= length
		}
		save(t, name, wavy(cells), shape...)
	}
	scan := make([]byte, n)
	for i, v := range wavy(n) {
		scan[i] = byte(v / 1.6)
	}
	put(t, "scan.raw", string(scan))
}

// requireSameReport compares the JSON of some ranks with that of one process.
func requireSameReport(t *testing.T, ranks int, alone, shared string) {
	t.Helper()
	want, got := decode(t, alone), decode(t, shared)
	require.EqualValues(t, 1, want["ranks"])
	require.EqualValues(t, ranks, got["ranks"])
	for _, key := range []string{"shape", "files_written", "converged", "notes"} {
		require.Equal(t, want[key], got[key], key)
	}
	numbers := func(value any) (list []float64) {
		for _, word := range regexp.MustCompile(`[-\d][-+.\de]*`).FindAllString(fmt.Sprint(value), -1) {
			v, _ := parseFloat(word)
			list = append(list, v)
		}
		return list
	}
	for _, key := range []string{"tensor", "conductivity", "tortuosity", "voigt", "reuss", "rhs_removed"} {
		require.InDeltaSlice(t, numbers(want[key]), numbers(got[key]), 1e-7, key)
	}
}

func requireSameField(t *testing.T, alone, shared string) {
	t.Helper()
	want, got := load(t, alone), load(t, shared)
	require.Equal(t, want.Shape, got.Shape)
	require.LessOrEqual(t, floats.Distance(want.Values, got.Values, 2), 1e-6*floats.Norm(want.Values, 2))
}

func TestRanksGiveWhatOneProcessDoes(t *testing.T) {
	t.Chdir(t.TempDir())
	saveInputs(t)
	const scan = " --coef scan.raw --shape 7x4x5 --dtype uint8 --phases 0=0,1=2"
	for k, line := range []string{
		"solve --size 13x9",
		"solve --size 11x6x5 --precond probe --threads 2",
		"solve --coef dz.csv --bc dirichlet",
		"solve --coef a.npy --rhs flat.npy",
		"solve --coef a.npy,a.csv,a.vti --shift a.csv --rhs last.npy",
		"solve --coef batch.npy --shift 0.5 --rhs first.npy",
		"solve --coef flat.npy --shape 7x4x5 --shift flat.npy --rhs columns.mtx",
		"solve --coef thin.npy --shape 7x20",
		"solve --coef a.npy --spacing dz.csv,1,2",
		"solve --coef a.npy --spacing dz.csv,1,2 --bc dirichlet/robin=2,neumann,dirichlet --wall 0:lower=top.npy --wall 0:upper=top.npy --wall 1:upper=side.npy --wall 2:lower=3 --wall 2:upper=one.npy",
		"solve --precond aggregation" + scan,
		"solve --rhs scan.raw --bc neumann" + scan,
		"effective --size 9x8",
		"effective" + scan,
		"effective --plates --axis 0" + scan,
		"effective --plates --axis 2 --coef a.npy",
	} {
		for _, ranks := range []int{2 + k%2, 4 + k%2} {
			t.Run(fmt.Sprint(line, "/", ranks), func(t *testing.T) {
				out := "u" + []string{".npy", ".csv", ".npy", ".mtx"}[ranks-2]
				line := line + " --rtol 1e-11 --json --out " + out
				alone, warnings := matprobe(t, 0, line)
				require.NoError(t, os.Rename(out, "alone"+out))
				shared, stderr := onRanks(t, ranks, 0, line)
				require.Equal(t, warnings, stderr)
				requireSameReport(t, ranks, alone, shared)
				requireSameField(t, "alone"+out, out)
			})
		}
	}
	for _, line := range []string{"solve" + scan, "effective --plates" + scan, "--version"} {
		alone, _ := matprobe(t, 0, line)
		shared, _ := onRanks(t, 3, 0, line)
		assert.Equal(t, strings.Fields(strings.Split(alone, "\n")[0]), strings.Fields(strings.Split(shared, "\n")[0]))
	}
	stdout, _ := matprobe(t, 0, "compare --size 8 --precond green --json")
	assert.EqualValues(t, 1, decode(t, stdout)["ranks"])
}

func TestBadInputInOneSlabEndsEveryRank(t *testing.T) {
	t.Chdir(t.TempDir())
	saveInputs(t)
	with := func(n, i int, v float64) []float64 { return slices.Replace(constant(n, 1), i, i+1, v) }
	save(t, "nan.npy", with(140, 133, math.NaN()), 7, 4, 5)
	save(t, "negative.npy", with(140, 133, -1), 7, 4, 5)
	save(t, "nans.npy", slices.Concat(with(140, 133, math.Inf(-1)), with(140, 0, math.NaN())), 2, 7, 4, 5)
	save(t, "nanside.npy", with(35, 33, math.NaN()), 7, 5)
	put(t, "short.npy", get(t, "a.npy")[:1000])
	put(t, "u.npy", "old")
	for _, flags := range []string{
		"--coef nan.npy", "--coef negative.npy", "--coef negative.npy --phases 1=1", "--coef short.npy", "--coef missing.npy",
		"--coef a.npy --rhs nan.npy", "--coef a.npy --rhs nans.npy", "--coef a.npy --shift negative.npy", "--coef a.npy --shift last.npy",
		"--coef a.npy --rhs side.npy", "--coef a.npy,side.npy", "--coef last.npy", "--coef a.npy --spacing side.npy", "--coef a.npy --max-cells 139",
		"--coef a.npy --bc neumann --wall 1:lower=nanside.npy", "--coef a.npy --bc neumann --wall 0:lower=side.npy",
		"--coef a.npy --out a.npy", "--out no/u.npy", "--unknown",
	} {
		_, want := matprobe(t, 2, "solve --out u.npy "+flags)
		for _, ranks := range []int{2, 5} {
			stdout, stderr := onRanks(t, ranks, 2, "solve --out u.npy "+flags)
			assert.Empty(t, stdout)
			assert.Equal(t, want, regexp.MustCompile(` \(on rank \d\)`).ReplaceAllString(stderr, ""), flags)
		}
	}
	_, stderr := onRanks(t, 3, 1, "solve --size 20 --precond none --maxit 1 --out u.npy")
	assert.Contains(t, stderr, "u.npy was left as it was")
	assert.Equal(t, "old", get(t, "u.npy"))
}

func TestRanksRefuseWhatTheyCannotShare(t *testing.T) {
	t.Chdir(t.TempDir())
	saveInputs(t)
	for line, cause := range map[string]string{
		"compare":                                      "compare is not distributed",
		"solve --matrix missing.mtx":                   "--matrix is not distributed",
		"solve --cond":                                 "--cond is not distributed",
		"solve --export-matrix a.mtx":                  "--export-matrix is not distributed",
		"effective --plot a.png":                       "--plot is not distributed",
		"solve --coef missing.npy --precond multigrid": "--precond multigrid is not distributed",
		"solve --size 2x9":                             "3 ranks cannot share the grid 2x",
		"solve --coef thin.npy":                        "7x20, as --shape",
		"solve --size 30000":                           "limit of 402653184",
	} {
		_, stderr := onRanks(t, 3, 2, line)
		assert.Contains(t, stderr, cause)
	}
	_, stderr := simulate(t, 3, 2, func(c *mpi.Comm, stdout, stderr io.Writer) int {
		return newSession(t.Context(), c, stdout, stderr).run([]string{"solve", "--size", fmt.Sprint(8 + c.Rank()/2)})
	})
	assert.Contains(t, stderr, "the same command line")
}

func TestMemoryIsCheckedForEachSlab(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "a.npy", constant(3*2000, 1), 3, 2000)
	usual := memory.AtHand
	defer func() { memory.AtHand = usual }()
	memory.AtHand = func() memory.Limit { return memory.Limit{Bytes: 1.2e5, Source: "the test"} }
	for _, line := range []string{"solve --precond green --size 3x2000", "solve --precond green --coef a.npy"} {
		onRanks(t, 3, 0, line)
		_, stderr := onRanks(t, 2, 2, line)
		assert.Regexp(t, `not enough memory.*\(on rank 1\)`, stderr)
	}
}

func TestAnInterruptOfOneRankEndsAll(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "u.npy", "old")
	ended, interrupt := context.WithCancel(t.Context())
	interrupt()
	for _, line := range []string{"solve", "solve --out u.npy", "effective", "effective --plates"} {
		stdout, stderr := simulate(t, 3, 130, func(c *mpi.Comm, stdout, stderr io.Writer) int {
			return newSession([]context.Context{t.Context(), ended}[c.Rank()%2], c, stdout, stderr).run(strings.Fields(line + " --size 8"))
		})
		assert.Equal(t, "matprobe: interrupted\n", stdout+stderr)
	}
	assert.Equal(t, "old", get(t, "u.npy"))
}

// A panicky context fails in the middle of a collective step.
type panicky struct{ context.Context }

func (panicky) Err() error { panic("out of ink") }

func TestARankThatPanicsSpeaksForItself(t *testing.T) {
	defer krylov.SetMaxThreads(0)
	var stderr bytes.Buffer
	require.NoError(t, mpi.Simulate(2, func(c *mpi.Comm) error {
		if args := []string{"solve", "--size", "8"}; c.Rank() == 0 {
			newSession(t.Context(), c, io.Discard, io.Discard).run(args)
		} else {
			assert.Equal(t, 70, newSession(panicky{t.Context()}, c, io.Discard, &stderr).run(args))
		}
		return nil
	}))
	assert.Regexp(t, "^matprobe: rank 1: internal error.*out of ink", stderr.String())
}
