package main

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/mpi"
)

func TestThreadsMustBePositive(t *testing.T) {
	for _, command := range []string{"solve", "compare", "effective"} {
		for _, n := range []string{"0", "-2", "two"} {
			stdout, stderr := matprobe(t, exitBadInput, command+" --size 8 --threads "+n)
			require.Empty(t, stdout)
			require.Contains(t, stderr, "--threads")
		}
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "solve --size 192x176 --out u.npy "
	matprobe(t, 0, line)
	want := load(t, "u.npy")
	for _, flag := range []string{"--threads 1", "--threads 64"} {
		matprobe(t, 0, line+flag)
		require.Equal(t, want, load(t, "u.npy"), flag)
	}
}

// A spy is a writer that calls a function first.
type spy struct {
	bytes.Buffer
	before func()
}

func (s *spy) Write(p []byte) (int, error) {
	s.before()
	return s.Buffer.Write(p)
}

func TestThreadsHoldForTheRunAlone(t *testing.T) {
	var during int64
	out := &spy{before: func() { during = par.ProcessLimit.Load() }}
	require.Zero(t, newSession(t.Context(), &mpi.Comm{}, out, out).run(strings.Fields("--threads 3 solve --size 8")))
	require.EqualValues(t, 3, during)
	require.Zero(t, par.ProcessLimit.Load())
}
