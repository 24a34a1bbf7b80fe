package main

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPlatesReport(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "a.npy", []float64{1, 0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 0}, 3, 4)
	stdout, _ := matprobe(t, 0, "effective --plates --coef a.npy --json --plot all.png")
	report := decode(t, stdout)
	assert.InDeltaSlice(t, []float64{0.15, 0}, report["conductivity"], 1e-12)
	assert.InDelta(t, 25.0/9, report["tortuosity"].([]any)[0], 1e-10)
	assert.Nil(t, report["tortuosity"].([]any)[1])
	assert.Len(t, report["notes"], 1)
	assert.NotEqual(t, "none", report["solver"])
	assert.NotContains(t, report, "tensor")
	assert.FileExists(t, "all.png")

	stdout, _ = matprobe(t, 0, "effective --plates --coef a.npy --json --axis 1")
	report = decode(t, stdout)
	assert.Equal(t, []any{nil, 0.0}, report["conductivity"])
	assert.Equal(t, []any{"none", "none"}, []any{report["solver"], report["preconditioner"]})

	stdout, _ = matprobe(t, 0, "effective --plates --coef a.npy --axis 0 --out u.npy")
	assert.Contains(t, stdout, "conductivity 0.15, tortuosity 2.7777778")
	assert.NotContains(t, stdout, "axis 1")
	u := load(t, "u.npy")
	assert.Equal(t, []int{3, 4}, u.Shape)
	assert.InDeltaSlice(t, []float64{0.9, 0, 0, 0, 0.7, 0.5, 0.3, 0, 0, 0, 0.1, 0}, u.Values, 1e-8)

	stdout, _ = matprobe(t, 0, "effective --coef a.npy --json")
	assert.NotContains(t, decode(t, stdout), "conductivity")
}

func TestPlatesDrawAnyShape(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, shape := range [][]int{{24}, {1, 24}, {2, 3, 4}} {
		for _, alpha := range []float64{0, 1} {
			save(t, "a.npy", constant(24, alpha), shape...)
			matprobe(t, 0, "effective --plates --coef a.npy --plot u.png")
		}
	}
}

func TestPlatesAgreeUnderEachMethod(t *testing.T) {
	t.Chdir(t.TempDir())
	random, alpha := rand.New(rand.NewPCG(1, 2)), make([]float64, 24*20)
	for i := range alpha {
		alpha[i] = float64(random.IntN(4))
	}
	save(t, "a.npy", alpha, 24, 20)
	const line = "effective --plates --coef a.npy --json "
	stdout, _ := matprobe(t, 0, line)
	want := decode(t, stdout)["conductivity"]
	for _, flags := range []string{
		"--precond none", "--precond jacobi", "--precond green", "--precond green-jacobi", "--precond aggregation",
		"--precond multigrid", "--solver cg", "--solver gmres", "--solver bicgstab", "--solver minres",
	} {
		stdout, _ := matprobe(t, 0, line+flags)
		assert.InEpsilonSlice(t, want, decode(t, stdout)["conductivity"], 1e-8, flags)
	}
}

func TestPlatesFailures(t *testing.T) {
	t.Chdir(t.TempDir())
	for flags, message := range map[string]string{
		"--axis 0":               "needs --plates",
		"--plates --axis 2":      "from 0 to 1",
		"--plates --axis -1":     "from 0 to 1",
		"--plates --bc periodic": "--bc cannot go with --plates",
		"--plates --out u.npy":   "needs --axis",
	} {
		_, stderr := matprobe(t, 2, "effective --size 8 "+flags)
		assert.Contains(t, stderr, message)
	}
	save(t, "u.npy", []float64{7}, 1)
	stdout, _ := matprobe(t, 1, "effective --plates --axis 1 --size 20 --precond none --maxit 1 --json --out u.npy")
	report := decode(t, stdout)
	assert.Equal(t, false, report["converged"])
	require.Len(t, report["notes"], 1)
	assert.Equal(t, []float64{7}, load(t, "u.npy").Values)
}

func TestPackKeepsTheValues(t *testing.T) {
	for _, phases := range []int{1, 2, 256, 257} {
		values := make([]float64, 600)
		for i := range values {
			values[i] = float64(i%phases) / 7
		}
		assert.Equal(t, values, pack(values)())
	}
}
