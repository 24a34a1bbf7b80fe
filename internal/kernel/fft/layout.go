package fft

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// The three roles of an axis. A grid with fewer axes has a middle, and then an outer axis, of one cell.
const (
	outer = iota
	middle
	row
)

// A layout places a field and its spectrum in memory.
//
// The spectrum is cut along the row axis into blocks one cell wide, and stored as
// [block][outer][middle][cell]. So a panel along the middle axis is contiguous,
// and in 2-D so is one along the outer axis.
type layout struct {
	n, stride [3]int // of the field, by role
	kind      [3]Kind
	axis      [3]int // the axis in each role, or -1

	cell                     int
	blocks                   int
	planeStride, blockStride int

	// shares says how processes share the outer axis, of which n then counts our planes, and height all.
	shares peers.Layout
	height int
}

func newLayout(shape []int, kinds []Kind, cell int, fields peers.Layout) layout {
	l := layout{n: [3]int{1, 1, 1}, cell: cell}
	if fields.Peers == nil {
		l.axis = assignRoles(shape, slices.Index(kinds, Line), cell)
	} else {
		shape = l.share(shape, fields)
	}
	for role, a := range l.axis {
		if a < 0 {
			continue
		}
		l.n[role], l.stride[role] = shape[a], product(shape[a+1:])
		if kinds != nil {
			l.kind[role] = kinds[a]
		}
	}
	l.height = l.shares.Total(l.n[outer])
	l.blocks = roundUp(l.n[row], cell) / cell
	l.planeStride = l.n[middle] * cell
	if l.n[middle]%cell == 0 {
		l.planeStride += cell // or the cells of an outer panel would share a few cache sets
	}
	l.blockStride = l.n[outer] * l.planeStride
	return l
}

// assignRoles makes the line axis, if there is one, the outer.
func assignRoles(shape []int, line, cell int) [3]int {
	var others []int
	for a := range shape {
		if a != line {
			others = append(others, a)
		}
	}
	rows := others[len(others)-1]
	longest := slices.MaxFunc(others, func(a, b int) int { return shape[a] - shape[b] })
	if 2*shape[rows] < cell && shape[longest] >= 2*shape[rows] {
		rows = longest // short rows would leave most lanes empty
	}
	if others = slices.DeleteFunc(others, func(a int) bool { return a == rows }); line >= 0 {
		others = slices.Insert(others, 0, line)
	} else if len(others) == 2 && shape[others[0]] == 1 {
		slices.Reverse(others)
	}
	others = append(others, -1, -1)
	return [3]int{others[0], others[1], rows}
}

func product(sizes []int) int {
	p := 1
	for _, n := range sizes {
		p *= n
	}
	return p
}

// length returns that of the whole axis in a role.
func (l *layout) length(role int) int { return [3]int{l.height, l.n[middle], l.n[row]}[role] }

// size returns the number of all the cells.
func (l *layout) size() int { return l.height * l.n[middle] * l.n[row] }

// SpectrumLen returns the length of a spectrum, padding included.
func (l *layout) SpectrumLen() int { return l.blocks * l.blockStride }

// rowSlot returns the place of coefficient m along the row axis. The two that
// Split makes together are neighbours, and the smooth periodic ones come first.
func (k Kind) rowSlot(m, n int) int {
	switch {
	case 2*m < n:
		return 2 * m
	case k.quarter():
		return 2*(n-m) - 1
	case 2*m == n:
		return 1
	}
	return 2*(n-m) + 1
}

// rowOffset returns what coefficient m of the row axis adds to an index of the spectrum.
func (l *layout) rowOffset(m int) int {
	slot := l.kind[row].rowSlot(m, l.n[row])
	return slot/l.cell*l.blockStride + slot%l.cell
}

// line returns where in the field row r starts, and its sign. The rows are taken
// in the order in which the other two axes transform them.
func (l *layout) line(r int) (start int, sign float64) {
	i, signI := l.kind[outer].source(r/l.n[middle], l.n[outer])
	if l.shares.Peers != nil { // whose planes are put in order once they have come together
		i, signI = r/l.n[middle], 1
	}
	j, signJ := l.kind[middle].source(r%l.n[middle], l.n[middle])
	return i*l.stride[outer] + j*l.stride[middle], signI * signJ
}

// lineOffset returns where in each block the spectrum of row r lies.
func (l *layout) lineOffset(r int) int {
	return r/l.n[middle]*l.planeStride + r%l.n[middle]*l.cell
}

// planesPerTask is few enough to stay in cache, and enough to fill the panels of rows.
func (l *layout) planesPerTask() int {
	planes := 1
	for rows := l.n[middle]; rows%l.cell != 0 && rows < 6*l.cell; rows += l.n[middle] {
		planes++
	}
	return planes
}
