package vec

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestBorrowedVectorHasOneOwner(t *testing.T) {
	var owners sync.WaitGroup
	for owner := range 4 {
		owners.Go(func() {
			for round := range 50 {
				n := 1<<13 + 100*(round%7)
				x, y := Default.Borrow(n), Default.Borrow(n)
				assert.Equal(t, n, len(x))
				assert.False(t, Overlap(x, y))
				for i := range x {
					x[i] = float64(owner)
				}
				Default.Zero(y)
				assert.InDelta(t, float64(owner*n), Default.Sum(x), 0)
				Default.Return(x, nil, y)
			}
		})
	}
	owners.Wait()
}
