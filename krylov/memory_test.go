package krylov_test

import (
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/krylov"
)

func liveHeap(collections int) int64 {
	for range collections {
		runtime.GC()
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestAnIdleSolverGivesItsMemoryBack(t *testing.T) {
	const n, solves, steps, vector = 256 * 256, 8, 10, 8 * 256 * 256
	var arrived, done sync.WaitGroup
	arrived.Add(solves)
	measured := make(chan struct{})
	solver, err := krylov.NewSolver(diagonal(noise(n, 1)...), nil, &krylov.Settings{
		Method: krylov.GMRES, MaxIterations: steps,
		Callback: func(p krylov.Progress) error {
			if p.Iteration == steps { // so that all hold their vectors at once
				arrived.Done()
				<-measured
			}
			return nil
		},
	})
	require.NoError(t, err)
	b, before := noise(n, 2), liveHeap(4)
	for range solves {
		done.Go(func() {
			_, err := solver.Solve(t.Context(), make([]float64, n), b)
			assert.ErrorIs(t, err, krylov.ErrIterationLimit)
		})
	}
	arrived.Wait()
	assert.Greater(t, liveHeap(1)-before, int64(solves*steps*vector))
	close(measured)
	done.Wait()
	require.Less(t, liveHeap(4)-before, int64(vector))
	runtime.KeepAlive(solver)
	runtime.KeepAlive(b)
}
