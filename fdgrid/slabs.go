package fdgrid

import (
	"cmp"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/mpi"
)

// NewDistributed is [New] for a grid that the ranks of a communicator share, in slabs along axis 0 whose
// thickness differs by at most one plane. It is collective, and each rank needs at least one plane.
//
// A field is then this rank's slab: [Grid.Size] and [Grid.Sample] describe that, and the other methods the whole grid.
func NewDistributed(comm *mpi.Comm, shape ...int) (*Grid, error) {
	return distribute(comm, shape, func(g *peers.Group) int {
		starts := peers.Even(g, shape[0]).Starts
		return starts[g.Rank()+1] - starts[g.Rank()]
	})
}

// NewFromSlabs is [NewDistributed] with the caller's own slabs, which follow one another in the order of the ranks.
// Each gives the shape of its own.
func NewFromSlabs(comm *mpi.Comm, slab ...int) (*Grid, error) {
	if comm == nil {
		return nil, core.NotNil("the communicator", comm)
	}
	group, _ := core.Ask[*peers.Group](comm)
	_, err := New(slab...)
	if err := group.Agree(err); err != nil {
		return nil, err
	}
	return distribute(comm, append([]int{peers.Total(group, slab[0])}, slab[1:]...), func(*peers.Group) int { return slab[0] })
}

func distribute(comm *mpi.Comm, shape []int, planes func(g *peers.Group) int) (*Grid, error) {
	if comm == nil {
		return nil, core.NotNil("the communicator", comm)
	}
	group, _ := core.Ask[*peers.Group](comm)
	g, err := newGrid(shape, min(math.MaxInt/group.Size(), maxCells)*group.Size())
	if err := cmp.Or(group.Agree(err), core.Same(group, "shape", func() string { return core.Shape(shape) })); err != nil {
		return nil, err
	} else if group == nil {
		return g, nil
	} else if shape[0] < group.Size() {
		return nil, fmt.Errorf("%w: %d ranks cannot share the grid %v, as each needs a plane along axis 0; use at most %d", core.ErrShape, group.Size(), g, shape[0])
	}
	if g.comm, g.starts = comm, group.Starts(planes(group)); group.Any(g.Size() > maxCells) {
		return nil, fmt.Errorf("%w: a slab of the grid %v has more than %d cells; use more ranks", core.ErrShape, g, maxCells)
	}
	return g, nil
}

// Distributed reports whether several processes share the grid.
func (g *Grid) Distributed() bool { return g != nil && g.comm != nil }

// Comm returns the processes that share the grid, which may be this one alone.
func (g *Grid) Comm() *mpi.Comm {
	if !g.Distributed() {
		return &mpi.Comm{}
	}
	return g.comm
}

// Slab returns the planes [lo, hi) along axis 0 that this process has.
func (g *Grid) Slab() (lo, hi int) { return g.SlabOf(g.Comm().Rank()) }

// SlabOf is [Grid.Slab] for any rank. One that is not there has no plane.
func (g *Grid) SlabOf(rank int) (lo, hi int) {
	switch {
	case core.AnyGrid(g) != nil || rank < 0 || rank >= g.Comm().Size():
		return 0, 0
	case g.comm == nil:
		return 0, g.shape[0]
	}
	return g.starts[rank], g.starts[rank+1]
}

// Halo sets below and above to the planes of a field that lie just outside this process's slab x, as
// a stencil needs them. Beyond a wall there is none, and that plane is left as it was. It is collective.
func (g *Grid) Halo(below, above, x []float64) error {
	if err := core.AnyGrid(g); err != nil {
		return err
	}
	lo, hi := g.Slab()
	plane := g.Size() / (hi - lo)
	if err := g.Comm().Agree(cmp.Or(core.Len("x", x, g.Size()), core.Len("below", below, plane), core.Len("above", above, plane))); err != nil {
		return err
	}
	group, _ := core.Ask[*peers.Group](g.Comm())
	wraps := g.ends[0][0].Kind == Periodic
	if lo == 0 && !wraps {
		below = nil
	}
	if hi == g.shape[0] && !wraps {
		above = nil
	}
	peers.Trade(group, [2][]float64{below, above}, [2][]float64{x[:len(below)], x[len(x)-len(above):]})
	return nil
}
