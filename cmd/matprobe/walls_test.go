package main

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/matprobe/matprobe/mpi"
)

// Heat crosses a slab of uneven cells and leaves through a film, so u falls evenly with the flux 1/(L/k + 1/β).
func TestWallsWidthsAndADiagonalTensor(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "dz.txt", "1\n2\n4\n1\n")
	save(t, "kz.npy", constant(12, 2), 4, 3)
	save(t, "kx.npy", constant(12, 50), 4, 3)
	save(t, "g.npy", constant(3, 0.25*7), 3)
	const flux = (15 - 7) / (8/2.0 + 1/0.25)
	for _, lower := range []string{"dirichlet/robin=0.25,neumann --wall 0:lower=15", "neumann/robin=0.25,periodic --wall 0:lower=1"} {
		stdout, _ := matprobe(t, 0, "solve --coef kz.npy,kx.npy --spacing dz.txt,0.5 --wall 0:upper=g.npy --out u.npy --json --bc "+lower)
		assert.Contains(t, decode(t, stdout)["solver"], "cg")
		for i, u := range load(t, "u.npy").Values {
			assert.InDelta(t, 15-flux*[]float64{0.5, 2, 5, 7.5}[i/3]/2, u, 1e-6)
		}
	}
}

func TestBadWallsAndWidthsNameTheAxis(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "short.txt", "1 2 3\n")
	put(t, "zero.txt", "1 2 0 1\n")
	for _, flags := range []string{
		"--spacing 1,short.txt", "--spacing 1,zero.txt", "--spacing 1,-2", "--spacing 1,missing.txt", "--spacing 1,",
		"--bc neumann,periodic/dirichlet", "--bc neumann,robin=-1", "--bc neumann,robin", "--bc neumann,neumann/neumann/neumann",
		"--bc neumann,periodic --wall 1:lower=1", "--bc neumann --wall 1:lower=short.txt", "--bc neumann --wall 1:lower=nan",
	} {
		_, stderr := matprobe(t, 2, "solve --size 5x4 "+flags)
		assert.Contains(t, stderr, "axis 1", flags)
	}
	_, stderr := matprobe(t, 2, "solve --size 3 --spacing short.txt --out short.txt")
	assert.Contains(t, stderr, "is an input")
}

func TestSpacesInAListOfFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "dz.csv", "1\n2\n4\n")
	save(t, "k.npy", constant(9, 2), 3, 3)
	for out, status := range map[string]int{"u.npy": 0, "dz.csv": 2, "k.npy": 2} {
		var text bytes.Buffer
		args := []string{"solve", "--coef", "k.npy, k.npy", "--spacing", "1, dz.csv", "--out", out}
		assert.Equal(t, status, newSession(t.Context(), &mpi.Comm{}, &text, &text).run(args), text.String())
	}
	assert.Equal(t, []float64{1, 2, 4}, load(t, "dz.csv").Values)
	_, stderr := matprobe(t, 2, "solve --coef k.npy,")
	assert.Contains(t, stderr, "no file for axis 1")
}
