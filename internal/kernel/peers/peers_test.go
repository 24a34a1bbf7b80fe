package peers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

func onGroups(t *testing.T, body func(g *Group)) {
	for size := 1; size <= 7; size++ {
		require.NoError(t, Simulate(size, func(g *Group) error {
			body(g)
			return nil
		}))
	}
}

func TestReductions(t *testing.T) {
	onGroups(t, func(g *Group) {
		n, rank := g.Size(), g.Rank()
		assert.Equal(t, n*(n-1)/2, Total(g, rank))
		assert.Equal(t, float64(n-1), g.Greatest(float64(rank)))
		assert.Equal(t, 3.0, g.Least(float64(3+rank)))
		assert.Equal(t, n > 2, g.Any(rank == 2))
		assert.Equal(t, n == 1, g.Same(fmt.Sprint(rank)))
		assert.Equal(t, "0", g.First(fmt.Sprint(rank)))
		var want []int
		for other := range n {
			want = append(want, slices.Repeat([]int{other}, other%3)...)
		}
		assert.Equal(t, fmt.Sprint(want), fmt.Sprint(Concat(g, slices.Repeat([]int{rank}, rank%3))))
		if n > 4 && rank%2 == 0 {
			assert.Equal(t, 6, Total(g.Subset([]int{0, 2, 4, 6}[:(n+1)/2]), rank%6))
		}
	})
}

func TestAnAgreedErrorKeepsItsKinds(t *testing.T) {
	onGroups(t, func(g *Group) {
		assert.NoError(t, g.Agree(nil))
		own := fmt.Errorf("rank %d: %w and %w", g.Rank(), io.EOF, context.Canceled)
		assert.EqualError(t, g.Agree(own), "rank 0: EOF and context canceled")
		var missing error
		if g.Rank() == g.Size()-1 {
			_, missing = os.Stat("none")
		}
		assert.ErrorIs(t, g.Agree(missing), fs.ErrNotExist)
		if g.Rank() < 2 {
			own = nil
		}
		if err := g.Agree(g.Agree(own)); g.Size() > 2 {
			assert.EqualError(t, err, "rank 2: EOF and context canceled (on rank 2)")
			assert.True(t, errors.Is(err, io.EOF) && errors.Is(err, context.Canceled) && !errors.Is(err, io.ErrClosedPipe))
		}
	})
}

func TestDepositIsTheTransposeOfFetch(t *testing.T) {
	const n = 11
	wanted := func(rank int) []Span { return []Span{{rank, n - 2}, {0, 3}} }
	onGroups(t, func(g *Group) {
		if g == nil {
			return
		}
		l := Even(g, n)
		x, counts := []float64{}, make([]float64, l.Starts[g.Rank()+1]-l.Offset())
		for i := range counts {
			x = append(x, float64(l.Offset()+i))
		}
		var want []float64
		for _, s := range wanted(g.Rank()) {
			for i := s.Lo; i < s.Hi; i++ {
				want = append(want, float64(i))
			}
		}
		got := make([]float64, len(want))
		l.Fetch(got, x, wanted)
		assert.Equal(t, want, got)
		l.Deposit(counts, got, wanted)
		assert.Equal(t, Total(g, floats.Dot(got, got)), Total(g, floats.Dot(x, counts)))
	})
}
