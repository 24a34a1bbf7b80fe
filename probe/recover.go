package probe

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// ErrNotLocal means that an operator couples cells which its stencil does not reach.
var ErrNotLocal = errors.New("the operator reaches beyond the stencil")

// StencilSettings give the extent of a stencil. The zero value is the star of 2d+1 points.
type StencilSettings struct {
	// Radius is how many cells the stencil reaches along an axis. The default is 1.
	Radius int
	// Box includes the diagonal neighbours too: (2·Radius+1)ᵈ points.
	Box bool

	_ struct{} // literals must name their fields, so that more can be added
}

const (
	maxStencilPoints = 1 << 10
	// localTolerance admits an operator that works in float32.
	localTolerance = 1e-5
)

// RecoverStencil reads the stencil of a local operator from its products with
// colouring probes. Each probe is 1 on cells so far apart that no stencil holds two
// of them, so each entry of the response is one coefficient.
//
// With radius 1 an axis takes 3 colours, or 4 if 3 does not divide its size (5 if
// that is 5). A star needs their sum over the axes and a box their product. A last
// product, with noise, checks the result, and gives [ErrNotLocal] if it is wrong.
func RecoverStencil(a krylov.Operator, g *fdgrid.Grid, settings *StencilSettings) (*Stencil, error) {
	counted, err := estimate.OnGrid(a, g)
	if err != nil {
		return nil, err
	}
	settings = cmp.Or(settings, &StencilSettings{})
	if settings.Radius < 0 {
		return nil, fmt.Errorf("%w: the stencil's radius %d is negative", check.ErrInvalid, settings.Radius)
	}
	r := recovery{Stencil: &Stencil{dims: g.Dims(), n: [3]int{1, 1, 1}}, a: counted, radius: min(max(1, settings.Radius), g.Size())}
	copy(r.n[3-r.dims:], g.Shape())
	if err := r.allocate(settings.Box); err != nil {
		return nil, err
	}
	if settings.Box {
		err = r.read([3]colouring{newColouring(r.n[0], r.radius), newColouring(r.n[1], r.radius), newColouring(r.n[2], r.radius)})
	} else {
		err = r.readStar()
	}
	if err == nil {
		err = r.verify()
	}
	if err != nil {
		return nil, err
	}
	r.products = counted.Products
	return r.Stencil, nil
}

type recovery struct {
	*Stencil
	a      krylov.Operator
	radius int
	slots  map[[3]int]int // the place of each offset
	u, v   []float64      // a probe and its response
}

// allocate lists the offsets, the centre first.
func (r *recovery) allocate(box bool) error {
	r.offsets = [][3]int{{}}
	for axis, n := range r.n {
		from := r.offsets[:1]
		if box {
			from = slices.Clone(r.offsets)
		}
		lo, hi := window(n, r.radius)
		if len(r.offsets)+len(from)*(hi-lo) > maxStencilPoints {
			return fmt.Errorf("%w: a stencil of radius %d has more than %d points", check.ErrInvalid, r.radius, maxStencilPoints)
		}
		for _, o := range from {
			for o[axis] = lo; o[axis] <= hi; o[axis]++ {
				if o[axis] != 0 {
					r.offsets = append(r.offsets, o)
				}
			}
		}
	}
	r.slots, r.u, r.v = map[[3]int]int{}, vec.New(r.Size()), vec.New(r.Size())
	for i, o := range r.offsets {
		r.slots[o], r.fields = i, append(r.fields, vec.New(r.Size()))
	}
	return nil
}

// readStar colours one axis at a time. That lumps the arms along the other axes
// into the centre, so the last axis leaves the centre plus the earlier arms.
func (r *recovery) readStar() error {
	for axis := 3 - r.dims; axis < 3; axis++ {
		colourings := [3]colouring{uncoloured(r.n[0]), uncoloured(r.n[1]), uncoloured(r.n[2])}
		colourings[axis] = newColouring(r.n[axis], r.radius)
		if err := r.read(colourings); err != nil {
			return err
		}
	}
	for i, o := range r.offsets[1:] {
		if o[2] == 0 {
			vec.AddScaled(r.fields[0], -1, r.fields[i+1])
		}
	}
	return nil
}

// read applies one probe for each combination of colours.
func (r *recovery) read(c [3]colouring) error {
	lo, hi := window(r.n[2], r.radius)
	for k := range c[0].colours * c[1].colours * c[2].colours {
		c0, c1, c2 := k/c[2].colours/c[1].colours, k/c[2].colours%c[1].colours, k%c[2].colours
		pattern := make([]float64, r.n[2])
		for l, colour := range c[2].of {
			if colour == c2 {
				pattern[l] = 1
			}
		}
		r.eachRow(func(i, j, start int) {
			if row := r.u[start:][:r.n[2]]; c[0].of[i] == c0 && c[1].of[j] == c1 {
				copy(row, pattern)
			} else {
				clear(row)
			}
		})
		if err := estimate.Product(r.a, r.v, r.u); err != nil {
			return err
		}
		cells := make([][]int, hi-lo+1) // of a row, by the offset that they see
		for l, offset := range c[2].reach[c2] {
			if offset != none {
				cells[offset-lo] = append(cells[offset-lo], l)
			}
		}
		r.eachRow(func(i, j, start int) {
			for o, list := range cells {
				if slot, ok := r.slots[[3]int{c[0].reach[c0][i], c[1].reach[c1][j], o + lo}]; ok {
					field, response := r.fields[slot][start:], r.v[start:]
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
	vec.Rademacher(r.u, 0, 0)
	if err := estimate.Product(r.a, r.v, r.u); err != nil {
		return err
	}
	ours := vec.New(r.Size())
	if err := r.Apply(ours, r.u); err != nil {
		return err
	}
	if misfit, size := vec.SubtractFrom(ours, r.v, 0), vec.Norm(r.v); misfit > localTolerance*max(size, vec.MaxAbs(r.fields[0])) {
		return fmt.Errorf("%w of %d points, which misses %.2g of a product", ErrNotLocal, len(r.offsets), misfit/size)
	}
	return nil
}
