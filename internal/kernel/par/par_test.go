package par

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNestedAndConcurrentLoopsVisitEachIndexOnce(t *testing.T) {
	var callers sync.WaitGroup
	for range 4 {
		callers.Go(func() {
			for n := range 60 {
				visits := make([]int, 7*n)
				Team{}.For(n, minWork, func(i int) { Team{}.For(7, minWork, func(j int) { visits[7*i+j]++ }) })
				assert.Equal(t, slices.Repeat([]int{1}, 7*n), visits)
			}
		})
	}
	callers.Wait()
}

func TestReduceKeepsTheOrder(t *testing.T) {
	got := Reduce(Team{}, 1000, minWork, func(i int) []int { return []int{i} }, func(a, b []int) []int { return append(a, b...) })
	assert.Len(t, got, 1000)
	assert.True(t, slices.IsSorted(got))
}
