package par

import (
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestLoopsAreWholeHoweverOftenTheHelpersRest(t *testing.T) {
	var calls atomic.Int64
	for range 200 {
		Team{}.For(8, 8*Block, func(int) {
			Rest()
			calls.Add(1)
		})
		Rest()
		runtime.Gosched()
	}
	require.EqualValues(t, 1600, calls.Load())
}
