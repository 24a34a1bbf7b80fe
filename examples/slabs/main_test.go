package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/mpi"
)

func TestAnyNumberOfRanksRecoversTheSolution(t *testing.T) {
	for _, ranks := range []int{1, 3} {
		var out strings.Builder
		require.NoError(t, mpi.Simulate(ranks, func(c *mpi.Comm) error { return run(c, &out, 48) }))
		require.Regexp(t, `^(\w+: [a-z-]+, 1?\d iterations, error \de-(0[89]|1\d)\n){2}$`, out.String())
	}
}
