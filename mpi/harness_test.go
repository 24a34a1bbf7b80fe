package mpi_test

import (
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/mpi"
)

// world is nil unless a launcher has started the tests, which then run on its ranks in place of simulated ones.
var world *mpi.Comm

func TestMain(m *testing.M) {
	if size, _ := peers.Launched(); size > 1 && mpi.Enabled {
		var err error
		if world, err = mpi.Init(); err != nil {
			log.Fatal(err)
		}
		defer world.Close()
	}
	m.Run()
}

// A rank is one of those that run a test. A failed check ends it, as it would a test.
type rank struct {
	*mpi.Comm
	*require.Assertions
}

type panicking struct{}

func (panicking) Errorf(format string, args ...any) { panic(fmt.Errorf(format, args...)) }
func (panicking) FailNow()                          {}

// onRanks runs a test on each of some numbers of ranks, or on those of the launcher, of which there must be 2 to 5.
func onRanks(t *testing.T, counts []int, body func(r rank)) {
	t.Helper()
	run := func(c *mpi.Comm) error {
		body(rank{c, require.New(panicking{})})
		return nil
	}
	if world != nil {
		require.NoError(t, run(world))
		return
	}
	for _, count := range counts {
		require.NoError(t, mpi.Simulate(count, run), "on %d ranks", count)
	}
}

var twoToFive = []int{2, 3, 4, 5}

// alone stands for one process.
func alone(t *testing.T) rank { return rank{&mpi.Comm{}, require.New(t)} }

// A box describes a grid: its shape, and the ends of each axis as --bc has them.
type box struct {
	shape  []int
	ends   string
	uneven bool
}

func (b box) String() string {
	return fmt.Sprint(core.Shape(b.shape), " ", b.ends, map[bool]string{true: " uneven"}[b.uneven])
}

func (r rank) grid(b box) *fdgrid.Grid {
	g, err := fdgrid.NewDistributed(r.Comm, b.shape...)
	r.NoError(err)
	return r.configure(g, b)
}

func (r rank) configure(g *fdgrid.Grid, b box) *fdgrid.Grid {
	words := strings.Split(b.ends, ",")
	for axis, n := range b.shape {
		names := strings.Split(words[axis%len(words)], "/")
		lower, err := fdgrid.ParseEnd(names[0])
		r.NoError(err)
		upper, err := fdgrid.ParseEnd(names[len(names)-1])
		r.NoError(err)
		g, err = g.WithEnds(axis, lower, upper)
		r.NoError(err)
		if b.uneven && axis != 2 {
			widths := make([]float64, n)
			for i := range widths {
				widths[i] = (1 + 0.5*math.Sin(float64(3*i)/float64(n))) / float64(n)
			}
			g, err = g.WithWidths(axis, widths)
			r.NoError(err)
		}
	}
	return g
}

// slab returns our part of a whole field.
func slab(g *fdgrid.Grid, whole []float64) []float64 {
	lo, hi := g.Slab()
	return slices.Clone(whole[lo*g.Size()/(hi-lo) : hi*g.Size()/(hi-lo)])
}

// noise returns our part of a seeded field.
func noise(g *fdgrid.Grid, seed uint64) []float64 {
	x := make([]float64, g.Size())
	vec.Default.On(mesh.LayoutOf(g)).Gaussian(x, seed, 7)
	return x
}

// The media, as functions of the position.
func smooth(x []float64) float64 {
	product := 1.0
	for _, at := range x {
		product *= math.Cos(2*math.Pi*at + 0.3)
	}
	return 1.3 + product
}

// grains is about two thirds solid, with pores of the given value.
func grains(pore float64) func(x []float64) float64 {
	return func(x []float64) float64 {
		var sum float64
		for k := range 5 {
			phase := float64(k * k)
			for axis, at := range x {
				phase += 2 * math.Pi * at * float64((k*(axis+2)+axis*k*k)%9-4)
			}
			sum += math.Sin(phase)
		}
		if sum > 0.7 {
			return pore
		}
		return 1
	}
}

// same requires our slab to be within a part of the norm of a whole field.
func (r rank) same(g *fdgrid.Grid, whole, x []float64, tolerance float64, what ...any) {
	r.LessOrEqual(floats.Distance(slab(g, whole), x, 2), tolerance*floats.Norm(whole, 2), what...)
}

// agree requires all the ranks to have one text.
func (r rank) agree(text string) {
	group, _ := core.Ask[*peers.Group](r.Comm)
	r.Equal(group.First(text), text)
}
