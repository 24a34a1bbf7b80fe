package main

import (
	"io"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
)

func TestUpdatesKeepTheIterationsLevel(t *testing.T) {
	trials, err := run(io.Discard, 64, filepath.Join(t.TempDir(), "bubbles.png"))
	require.NoError(t, err)
	kept, updated := trials[0].iterations, trials[1].iterations
	require.Len(t, updated, steps)
	require.LessOrEqual(t, slices.Max(updated), 16.0)
	require.Greater(t, kept[1], 5*updated[1])
}

// BenchmarkUpdate reports the time of updating the operator and the preconditioner, over that of the solve that follows.
func BenchmarkUpdate(b *testing.B) {
	g, err := fdgrid.New(1024, 1024)
	require.NoError(b, err)
	g, err = g.WithBoundaries(fdgrid.Neumann)
	require.NoError(b, err)
	var updates, solves time.Duration
	for t := (&tank{1024, make([]float64, g.Size())}); b.Loop(); {
		r, err := t.march(g, true)
		require.NoError(b, err)
		updates, solves = updates+r.updates, solves+r.solves
	}
	b.ReportMetric(updates.Seconds()/solves.Seconds(), "update/solve")
}
