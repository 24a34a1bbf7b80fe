package main

import (
	"fmt"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
)

// These counts of float64 a cell lie below the measured peaks, so that only hopeless work is refused ahead of time.
const solveVectors, tensorVectors = 6, 8

// familyVectors are those of the families that need far more than a plain solve, in 1, 2 and 3 dimensions.
var familyVectors = map[string][3]float64{
	"aggregation": {9, 10, 10},
	"flux":        {7, 10, 10},
	"probe":       {7, 12, 12},
	"bands":       {10, 28, 28},
	"one-term":    {14, 14, 14},
	"multigrid":   {15, 30, 45},
}

// guardMemory ends the run with a [memory.Shortage] when a long vector would not fit after all.
func guardMemory(g *peers.Group) {
	memory.ShareAmong(g)
	memory.KeepWithin()
	vec.BeforeLong = func(bytes int) {
		if err := memory.CheckMore("this problem", float64(bytes)); err != nil {
			panic(err)
		}
	}
}

// bytesPerCell is the least that the command needs.
func (f *mediumFlags) bytesPerCell() float64 { return 8 * max(f.vectors, solveVectors) }

func (f *mediumFlags) checkMemory(g *fdgrid.Grid) error {
	work := fmt.Sprintf("work on %v cells", g)
	if g.Distributed() {
		work = "a slab of the " + work
	}
	return g.Comm().Agree(memory.Check(work, f.bytesPerCell()*float64(g.Size())))
}

// checkFamilyMemory does not count the insulating cells, which a family may leave out. They are in the null space.
func checkFamilyMemory(m methods.Method, a krylov.Operator, g *fdgrid.Grid) error {
	vectors, heavy := familyVectors[m.Name]
	if !heavy {
		return nil
	}
	layout := mesh.LayoutOf(g)
	unknowns := layout.Total(a.Size())
	dims, cells := 1, unknowns
	if g != nil {
		dims = max(len(squeeze(g.Shape())), 1)
	}
	check := func() error {
		bytes := 8 * vectors[dims-1] * float64(cells) / float64(layout.Peers.Size())
		return layout.Peers.Agree(memory.Check(fmt.Sprintf("%s on %d unknowns", m.Name, unknowns), bytes))
	}
	if singular, ok := a.(krylov.Singular); ok && check() != nil && singular.NullSpace() != nil {
		cells -= singular.NullSpace().Dim()
	}
	return check()
}
