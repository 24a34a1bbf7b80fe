package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
)

func TestSeveralRightHandSides(t *testing.T) {
	t.Chdir(t.TempDir())
	const n, count = 30, 3
	var columns, want []float64
	iterations := 0.0
	for k := range count {
		b := floats.Span(make([]float64, n), float64(k), 7)
		save(t, "b.npy", b, n)
		stdout, _ := matprobe(t, 0, "solve --size 6x5 --bc dirichlet --precond green --rhs b.npy --out x.npy --export-matrix a.mtx --json")
		columns, want, iterations = append(columns, b...), append(want, load(t, "x.npy").Values...), iterations+decode(t, stdout)["iterations"].(float64)
	}
	for _, shape := range [][]int{{n, count}, {count, n}, {6, 5, count}, {count, 6, 5}} {
		b, x := columns, want
		if shape[0] != count {
			b, x = transposed(b, count), transposed(x, count)
		}
		save(t, "b.npy", b, shape...)
		stdout, _ := matprobe(t, 0, "solve --matrix a.mtx --precond green --rhs b.npy --out x.npy --plot x.png --json")
		assert.Equal(t, iterations, decode(t, stdout)["iterations"])
		assert.Len(t, decode(t, stdout)["iterations_per_rhs"], count)
		assert.Equal(t, shape, load(t, "x.npy").Shape)
		assert.InDeltaSlice(t, x, load(t, "x.npy").Values, 1e-9)
	}
	matprobe(t, 0, "compare --matrix a.mtx --rhs b.npy --precond none,auto")
	_, stderr := matprobe(t, 1, "solve --matrix a.mtx --rhs b.npy --precond none --maxit 2")
	assert.Contains(t, stderr, "right-hand side 1")
}

func TestATransposedShapeIsPutRight(t *testing.T) {
	t.Chdir(t.TempDir())
	stdout, _ := matprobe(t, 0, "solve --size 24x17 --bc dirichlet,periodic --out u.npy --export-matrix a.mtx --json")
	again, stderr := matprobe(t, 0, "solve --matrix a.mtx --shape 17x24 --bc periodic,dirichlet --out x.npy --json")
	assert.Contains(t, stderr, "transposed")
	assert.Equal(t, decode(t, stdout)["iterations"], decode(t, again)["iterations"])
	assert.Equal(t, []int{24, 17}, load(t, "x.npy").Shape)
	assert.InDeltaSlice(t, load(t, "u.npy").Values, load(t, "x.npy").Values, 1e-8)
}
