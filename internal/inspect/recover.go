package inspect

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

const (
	maxStencilPoints = 1 << 10
	// localTolerance admits an operator that works in float32.
	localTolerance = 1e-5
)

// ErrBeyondStencil means that an operator couples cells which a stencil does not reach.
var ErrBeyondStencil = errors.New("the operator reaches beyond the stencil")

// Recover reads a star or a box of the given radius from colouring probes, and checks it with noise.
func (s *Subject) Recover(radius int, box bool) (*stencil.Points, error) {
	r := recovery{Points: stencil.NewPoints(s.Mesh), Map: s.Map, radius: min(radius, s.Total(s.N))}
	if err := r.allocate(box); err != nil {
		return nil, err
	}
	var err error
	if box {
		err = r.read([3]colouring{r.colouring(0), r.colouring(1), r.colouring(2)})
	} else {
		err = r.readStar()
	}
	if err == nil {
		err = r.verify()
	}
	return r.Points, err
}

type recovery struct {
	*stencil.Points
	*core.Map
	radius int
	slots  map[[3]int]int // the place of each offset
	u, v   []float64      // a probe and its response
}

// colouring returns that of our cells along one of the three axes.
func (r *recovery) colouring(axis int) colouring {
	c := newColouring(r.Whole()[axis], r.radius)
	if first := r.Planes.Offset(); axis == 0 {
		c.of = c.of[first:]
		for colour, reach := range c.reach {
			c.reach[colour] = reach[first:]
		}
	}
	return c
}

// allocate lists the offsets, the centre first.
func (r *recovery) allocate(box bool) error {
	r.Offsets = [][3]int{{}}
	for axis, n := range r.Whole() {
		from := r.Offsets[:1]
		if box {
			from = slices.Clone(r.Offsets)
		}
		lo, hi := window(n, r.radius)
		if len(r.Offsets)+len(from)*(hi-lo) > maxStencilPoints {
			return fmt.Errorf("%w: a stencil of radius %d has more than %d points", core.ErrInvalid, r.radius, maxStencilPoints)
		}
		for _, o := range from {
			for o[axis] = lo; o[axis] <= hi; o[axis]++ {
				if o[axis] != 0 {
					r.Offsets = append(r.Offsets, o)
				}
			}
		}
	}
	r.slots, r.u, r.v = map[[3]int]int{}, vec.New(r.Size()), vec.New(r.Size())
	for i, o := range r.Offsets {
		r.slots[o], r.Fields = i, append(r.Fields, vec.New(r.Size()))
	}
	return nil
}

// readStar colours one axis at a time. That lumps the arms along the other axes
// into the centre, so the last axis leaves the centre plus the earlier arms.
func (r *recovery) readStar() error {
	for axis := range r.Dims {
		colourings := [3]colouring{uncoloured(r.N[0]), uncoloured(r.N[1]), uncoloured(r.N[2])}
		colourings[r.Place(axis)] = r.colouring(r.Place(axis))
		if err := r.read(colourings); err != nil {
			return err
		}
	}
	for i, o := range r.Offsets[1:] {
		if o[r.Place(r.Dims-1)] == 0 {
			r.AddScaled(r.Fields[0], -1, r.Fields[i+1])
		}
	}
	return nil
}

// read applies one probe for each combination of colours.
func (r *recovery) read(c [3]colouring) error {
	lo, hi := window(r.N[2], r.radius)
	for k := range c[0].colours * c[1].colours * c[2].colours {
		c0, c1, c2 := k/c[2].colours/c[1].colours, k/c[2].colours%c[1].colours, k%c[2].colours
		pattern := make([]float64, r.N[2])
		for l, colour := range c[2].of {
			if colour == c2 {
				pattern[l] = 1
			}
		}
		r.EachLine(r.Env, func(i, j, start int) {
			if row := r.u[start:][:r.N[2]]; c[0].of[i] == c0 && c[1].of[j] == c1 {
				copy(row, pattern)
			} else {
				clear(row)
			}
		})
		if err := r.Probe(r.v, r.u); err != nil {
			return err
		}
		cells := make([][]int, hi-lo+1) // of a row, by the offset that they see
		for l, offset := range c[2].reach[c2] {
			if offset != none {
				cells[offset-lo] = append(cells[offset-lo], l)
			}
		}
		r.EachLine(r.Env, func(i, j, start int) {
			for o, list := range cells {
				if slot, ok := r.slots[[3]int{c[0].reach[c0][i], c[1].reach[c1][j], o + lo}]; ok {
					field, response := r.Fields[slot][start:], r.v[start:]
					for _, l := range list {
						field[l] = response[l]
					}
				}
			}
		})
	}
	return nil
}

func (r *recovery) verify() error {
	r.Rademacher(r.u, 0, 0)
	if err := r.Probe(r.v, r.u); err != nil {
		return err
	}
	ours := vec.New(r.Size())
	r.Points.Apply(r.Env, ours, r.u)
	misfit, size, scale := r.SubtractFrom(ours, r.v, 0), r.Norm(r.v), r.MaxAbs(r.Fields[0])
	if misfit <= localTolerance*max(size, scale) {
		// Penalty rows would hide a miss in the others, which so get a test of their own.
		scale = core.ReduceRows(r.Env, r.Points, r.Size(), func(rows core.RowSizes, lo int) (largest float64) {
			for i, d := range rows.Diagonal {
				if rows.Size[i] < 1e-3*math.Abs(d) {
					ours[lo+i], r.v[lo+i] = 0, 0
				} else {
					largest = max(largest, math.Abs(d))
				}
			}
			return largest
		}, math.Max)
		scale = r.Peers.Greatest(scale)
		misfit, size = r.Norm(ours), r.Norm(r.v)
	}
	if misfit > localTolerance*max(size, scale) {
		return fmt.Errorf("%w of %d points, which misses %.2g of a product", ErrBeyondStencil, len(r.Offsets), misfit/size)
	}
	return nil
}
