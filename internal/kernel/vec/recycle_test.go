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
				n := minSpare + 100*(round%7)
				x, y := Borrow(n), Borrow(n)
				assert.Equal(t, []int{n, n}, []int{len(x), cap(x)})
				assert.False(t, Overlap(x, y))
				for i := range x {
					x[i] = float64(owner)
				}
				Zero(y)
				assert.InDelta(t, float64(owner*n), Sum(x), 0)
				Recycle(x, nil, y)
			}
		})
	}
	owners.Wait()
}
