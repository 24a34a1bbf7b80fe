package mpi_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
)

var draws = flag.Int("draws", 40, "the number of random problems on random slabs")

// Any slabs of any box give the answer of one process.
func TestRandomSlabs(t *testing.T) {
	ends := []string{"periodic", "dirichlet", "neumann", "dirichlet/neumann", "neumann/robin=3", "robin=0.01"}
	for seed := range *draws {
		rng := rand.New(rand.NewPCG(17, uint64(seed)))
		b, dims, ranks := box{uneven: rng.IntN(5) == 0}, 1+rng.IntN(3), 2+rng.IntN(4)
		if world != nil {
			ranks = world.Size()
		}
		planes := make([]int, ranks)
		for k := range planes {
			planes[k] = 1 + rng.IntN(1+rng.IntN(60/dims))
		}
		var words []string
		for range dims {
			b.shape, words = append(b.shape, 1+rng.IntN(1+rng.IntN(120/dims))), append(words, ends[rng.IntN(len(ends))])
		}
		b.shape[0], b.ends = 0, strings.Join(words, ",")
		for _, count := range planes {
			b.shape[0] += count
		}
		medium, shift, family, single := rng.IntN(4), float64(rng.IntN(2))*math.Pow(10, 4*rng.Float64()-1), families[rng.IntN(len(families))], rng.IntN(2) == 0
		if medium > 1 {
			family = []string{"aggregation", "auto"}[rng.IntN(2)]
		}
		build := elliptic([]func([]float64) float64{smooth, grains(3), grains(1e-3), grains(0)}[medium], shift)
		if rng.IntN(3) == 0 && !b.uneven && b.shape[0] > 2 {
			build = hidden(build)
		}
		t.Run(fmt.Sprint(seed, " ", b, planes, " medium ", medium, " shift ", shift), func(t *testing.T) {
			one := alone(t)
			want := one.solve(build(one, one.grid(b)), one.grid(b), family, single, krylov.Auto)
			onRanks(t, []int{ranks}, func(r rank) {
				g, err := fdgrid.NewFromSlabs(r.Comm, append([]int{planes[r.Rank()]}, b.shape[1:]...)...)
				r.NoError(err)
				g = r.configure(g, b)
				r.matches(g, want, r.solve(build(r, g), g, family, single, krylov.Auto), single, fmt.Sprint(family, ", single ", single))
			})
		})
	}
}
