package host

import (
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// A patterned is a callback that offers the places of its entries. The set-up finds that their
// values are wrong, probes for the true ones, and checks those with one more product.
type patterned struct {
	*callback
	shape      [3]int
	wraps      [3]bool
	components int
	offsets    [][3]int
}

// maxReach is the cells that a stencil may reach along an axis, for its entries to be worth their probes.
const maxReach = 2

// forSetUp returns the operator, with its pattern if it is a callback for a local system. The
// library probes only for the stencil of a single unknown, and multigrid needs the entries.
func (o *operator) forSetUp() (krylov.Operator, error) {
	f, ok := o.a.(*callback)
	if !ok || o.grid == nil || o.components == 1 {
		return o.a, nil
	}
	p := &patterned{callback: f, shape: [3]int{1, 1, 1}, components: o.components}
	copy(p.shape[:], o.grid.Shape())
	for axis, kind := range o.grid.Boundaries() {
		p.wraps[axis] = kind == fdgrid.Periodic
	}
	reach, box, err := p.measure()
	if err != nil || reach > maxReach {
		return f, err
	}
	for side, k := 2*reach+1, 0; k < side*side*side; k++ {
		offset := [3]int{k/side/side - reach, k/side%side - reach, k%side - reach}
		if _, axes := extent(offset); box || axes <= 1 {
			p.offsets = append(p.offsets, offset)
		}
	}
	return p, nil
}

// extent returns the longest step of an offset, and the number of axes along which it has one.
func extent(offset [3]int) (reach, axes int) {
	for _, step := range offset {
		if step != 0 {
			reach, axes = max(reach, step, -step), axes+1
		}
	}
	return reach, axes
}

func (p *patterned) cellOf(i int) [3]int {
	i /= p.components
	return [3]int{i / p.shape[2] / p.shape[1], i / p.shape[2] % p.shape[1], i % p.shape[2]}
}

func (p *patterned) firstOf(cell [3]int) int {
	return ((cell[0]*p.shape[1]+cell[1])*p.shape[2] + cell[2]) * p.components
}

// measure returns how far an impulse in the middle cell reaches, and whether it leaves the axes.
func (p *patterned) measure() (reach int, box bool, err error) {
	x, y := vec.New(p.size), vec.New(p.size)
	middle := [3]int{p.shape[0] / 2, p.shape[1] / 2, p.shape[2] / 2}
	for k := range p.components {
		x[p.firstOf(middle)+k] = math.Log(float64(k) + math.E) // so that no couplings cancel
	}
	if err := p.Apply(y, x); err != nil {
		return 0, false, err
	}
	for i, v := range y {
		if v != 0 {
			cell := p.cellOf(i)
			far, axes := extent([3]int{cell[0] - middle[0], cell[1] - middle[1], cell[2] - middle[2]})
			reach, box = max(reach, far), box || axes > 1
		}
	}
	return max(reach, 1), box, nil
}

// DoRowNonZero visits the places where row i may have entries.
func (p *patterned) DoRowNonZero(i int, visit func(i, j int, v float64)) {
	for _, offset := range p.offsets {
		cell, inside := p.cellOf(i), true
		for axis, n := range p.shape {
			if cell[axis] += offset[axis]; p.wraps[axis] {
				cell[axis] = (cell[axis] + maxReach*n) % n
			}
			inside = inside && cell[axis] >= 0 && cell[axis] < n
		}
		for k := 0; inside && k < p.components; k++ {
			visit(i, p.firstOf(cell)+k, 1)
		}
	}
}
