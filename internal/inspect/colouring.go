package inspect

// A colouring gives each cell of a periodic axis a colour, such that no window of
// 2·radius+1 cells holds a colour twice.
type colouring struct {
	colours int
	of      []int
	// reach[c][i] is the offset from cell i to the cell of colour c in its window, or none.
	reach [][]int
}

const none = 1 << 30

// newColouring cuts the axis into runs 0, 1, 2, … as near to the window's length
// as n allows. A run is never shorter, so n need not be a multiple of it.
func newColouring(n, radius int) colouring {
	runs := max(1, n/(2*radius+1))
	c := colouring{colours: (n + runs - 1) / runs}
	for run := range runs {
		for colour := range n/runs + min(1, max(0, n%runs-run)) {
			c.of = append(c.of, colour)
		}
	}
	c.reach = make([][]int, c.colours)
	for colour := range c.reach {
		c.reach[colour] = make([]int, n)
		for i := range n {
			c.reach[colour][i] = none
		}
	}
	lo, hi := window(n, radius)
	for i := range n {
		for offset := lo; offset <= hi; offset++ {
			c.reach[c.of[(i+offset+n)%n]][i] = offset
		}
	}
	return c
}

// window returns the offsets within the radius that lead to distinct cells of a periodic axis.
func window(n, radius int) (lo, hi int) { return -min(radius, (n-1)/2), min(radius, n/2) }

// uncoloured gives all cells of an axis one colour, and so adds up a stencil along it.
func uncoloured(n int) colouring { return colouring{1, make([]int, n), [][]int{make([]int, n)}} }
