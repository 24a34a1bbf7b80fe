package mesh

import "github.com/matprobe/matprobe/internal/kernel/fft"

// A Kind is what lies at one end of an axis.
type Kind uint8

// The kinds. Either both ends of an axis are periodic, or neither is.
const (
	Periodic      Kind = iota // the other end
	Dirichlet                 // a wall with a given value, on the outer face
	Neumann                   // a wall with a given flux
	NodeDirichlet             // a given value a whole cell beyond the last, as in the matrix −1, 2, −1
	Robin                     // α·∂u/∂n + βu is given on the outer face; no transform has it
)

// String returns the name of the kind.
func (k Kind) String() string {
	return [...]string{"periodic", "dirichlet", "neumann", "node-centred dirichlet", "robin"}[k]
}

// Ghost returns the value beyond a wall with no data, over that in the cell inside it. So
// the wall of a cell with the face weight w adds (1 − Ghost)·w to the diagonal.
func (k Kind) Ghost() float64 {
	return [...]float64{Dirichlet: -1, Neumann: 1, NodeDirichlet: 0, Robin: 1}[k]
}

// Grounds reports whether a wall of the kind fixes the level of the solution.
func (k Kind) Grounds() bool { return k != Periodic && k != Neumann }

// The two ends of an axis.
const (
	Lower = iota
	Upper
)

// An Axis is one direction of a mesh.
type Axis struct {
	Cells  int
	Stride int // from a cell to its upper neighbour
	Width  float64
	Ends   [2]Kind
	// Seams marks where another process's cells follow ours. Ends still describes the whole axis.
	Seams [2]bool
}

// Period returns the length of a slab that holds whole lines along the axis.
func (a Axis) Period() int { return a.Cells * a.Stride }

// Scale returns 1/h².
func (a Axis) Scale() float64 { return 1 / (a.Width * a.Width) }

// Wraps reports whether the axis is periodic.
func (a Axis) Wraps() bool { return a.Ends[Lower] == Periodic }

// Closes reports whether the first of our cells follows the last.
func (a Axis) Closes() bool { return a.Wraps() && !a.Seams[Lower] }

// Grounded reports whether either end fixes the level of the solution.
func (a Axis) Grounded() bool { return a.Ends[Lower].Grounds() || a.Ends[Upper].Grounds() }

// InnerFaces returns the number of faces between the cells of a line.
func (a Axis) InnerFaces() int {
	if a.Closes() && a.Cells > 1 {
		return a.Cells
	}
	return a.Cells - 1
}

// BasisEnds returns the ends, or if no transform has that pair, the nearest that one has.
func (a Axis) BasisEnds() [2]Kind {
	ends := a.Ends
	for end, kind := range a.Ends {
		switch other := a.Ends[1-end]; {
		case kind == Robin && other == NodeDirichlet:
			ends[end] = NodeDirichlet
		case kind == Robin, kind == NodeDirichlet && other == Dirichlet:
			ends[end] = Dirichlet
		}
	}
	return ends
}

// bases is indexed by the lower and the upper end.
var bases = [Robin][Robin]fft.Kind{
	Dirichlet:     {Dirichlet: fft.Sine, Neumann: fft.QuarterSine},
	Neumann:       {Dirichlet: fft.QuarterCosine, Neumann: fft.Cosine, NodeDirichlet: fft.UpperNodeSine},
	NodeDirichlet: {Neumann: fft.LowerNodeSine, NodeDirichlet: fft.NodeSine},
	Periodic:      {Periodic: fft.Periodic},
}

// Basis returns the transform in which the second difference between [Axis.BasisEnds] is diagonal.
func (a Axis) Basis() fft.Kind {
	ends := a.BasisEnds()
	return bases[ends[Lower]][ends[Upper]]
}

// Walls counts the walls of one kind that cell i has along the axis.
func (a Axis) Walls(i int, kind Kind) (count int) {
	for end, at := range [2]int{0, a.Cells - 1} {
		if a.Ends[end] == kind && i/a.Stride%a.Cells == at {
			count++
		}
	}
	return count
}

// EachEndCell visits those of the cells [lo, hi) that lie at one end. Each has the number of
// its outer face, in the C order of the other axes. A seam is no end.
func (a Axis) EachEndCell(end, lo, hi int, visit func(face, cell int)) {
	if !a.Seams[end] {
		a.eachOuterCell(end, lo, hi, visit)
	}
}

func (a Axis) eachOuterCell(end, lo, hi int, visit func(face, cell int)) {
	period := a.Period()
	face := lo / period * a.Stride
	for first := lo - lo%period + end*(period-a.Stride); first < hi; first, face = first+period, face+a.Stride {
		for i := max(lo, first); i < min(hi, first+a.Stride); i++ {
			visit(face+i-first, i)
		}
	}
}
