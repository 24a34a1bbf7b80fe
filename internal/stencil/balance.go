package stencil

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A Coefficient is α in one of three forms.
type Coefficient struct {
	// Fields holds one for all axes, or one for each.
	Fields [][]float64
	// OnFaces means that the field of an axis has a value for each of its faces, the lower one of each cell.
	// With walls the faces at the upper end follow, so that the axis has one more. The last slab has those.
	OnFaces bool
}

func (c Coefficient) along(axis int) []float64 { return c.Fields[min(axis, len(c.Fields)-1)] }

// facesOf returns the shape of an axis's faces.
func facesOf(m *mesh.Mesh, axis int) *mesh.Mesh {
	shape := slices.Clone(m.Shape)
	if a := m.Axes[axis]; !a.Wraps() && !a.Seams[mesh.Upper] {
		shape[axis]++
	}
	faces := mesh.New(shape)
	faces.Planes = m.Planes // so that errors name a place in the whole
	return faces
}

// AtWall returns α at a face of a wall, given the cell of that.
func (c Coefficient) AtWall(m *mesh.Mesh, a, end, cell int) float64 {
	if axis := m.Axes[a]; c.OnFaces {
		return c.Fields[a][cell+(cell/axis.Period()+end)*axis.Stride]
	}
	return c.along(a)[cell]
}

// check returns the extent of the values that are not 0, and whether any is.
func (c Coefficient) check(env *vec.Env, m *mesh.Mesh) (span extent, closed bool, err error) {
	span = extentOf(nil)
	for a, field := range c.Fields {
		name, on := "the coefficient", m
		if c.OnFaces {
			name, on = fmt.Sprint("the coefficient on the faces of axis ", a), facesOf(m, a)
		} else if len(c.Fields) > 1 {
			name = fmt.Sprint("the coefficient along axis ", a)
		}
		if len(field) != on.Size && c.OnFaces {
			return span, false, fmt.Errorf("%w: %s has %d values, but there are %s of them", core.ErrShape, name, len(field), core.Shape(on.Shape))
		} else if err := CheckCells(name, field, on); err != nil {
			return span, false, err
		}
		own := par.ReduceRange(env.Team, len(field), func(lo, hi int) extent { return extentOf(field[lo:hi]) }, extent.union)
		if !own.positiveAndFinite() {
			if err := CheckNonNegative(env, name, field, on); err != nil {
				return span, false, err
			}
			own, closed = par.ReduceRange(env.Team, len(field), func(lo, hi int) extent { return positiveExtent(field[lo:hi]) }, extent.union), true
		}
		span = span.union(own)
	}
	return span, closed, nil
}

// Set makes f the balance of −∇·(α∇u) + σu over each cell, in units of the mean volume, which is
// symmetric on any mesh. It works in the memory that f has, and changes nothing if it fails.
func (f *Faces) Set(env *vec.Env, c Coefficient, shift Shift) error {
	env = env.Alone()
	closed, err := f.check(env, c, shift)
	err = cmp.Or(f.Peers().Agree(err), core.Same(f.Peers(), "grid, kind of coefficient and constant shift", func() string {
		return fmt.Sprint(f.Describe(), len(c.Fields), c.OnFaces, shift.Constant)
	}))
	if err != nil {
		return err
	}
	if f.Shift = shift.sum(env, f.Mesh, f.Shift); f.plain(c) {
		_, err = f.discretise(env, c.Fields[0])
	} else {
		f.setBalances(env, c)
	}
	f.Insulating = f.Peers().Any(closed)
	f.setSeams(env, c)
	return err
}

// plain reports whether the weights are harmonic means of one field.
func (f *Faces) plain(c Coefficient) bool { return f.Uniform() && len(c.Fields) == 1 && !c.OnFaces }

// check reports whether the coefficient has zeros, unless it or the shift will not do.
func (f *Faces) check(env *vec.Env, c Coefficient, shift Shift) (closed bool, err error) {
	span, closed, err := c.check(env, f.Mesh)
	if err := cmp.Or(err, shift.check(env, f.Mesh)); err != nil {
		return false, err
	}
	gain := 2.0 // bounds what walls and widths make of α/h²
	for a, widths := range f.Whole().Uneven {
		if widths != nil {
			gain *= slices.Max(widths) / slices.Min(widths) * f.Axes[a].Width / slices.Min(widths)
		}
	}
	bound := Faces{Mesh: f.Mesh, Shift: []float64{gain / 2 * (shift.Constant + env.MaxAbs(shift.Field))}}
	return closed, bound.checkRange(env, span, gain)
}

// setBalances sets the weights and the walls of any mesh.
func (f *Faces) setBalances(env *vec.Env, c Coefficient) {
	f.storeWeights()
	env.Range(f.Size, func(lo, hi int) { f.setRange(c, lo, hi) })
	for a := range f.Axes {
		for end := range 2 {
			f.setWall(a, end, func(_, i int) float64 {
				return f.Conductance(a, end, c.AtWall(f.Mesh, a, end, i)) * f.Volume(i) / f.EndWidth(a, end)
			})
		}
	}
}

// setRange sets the upper faces of some cells, and weighs their shift. Cells of widths hᵢ
// and hⱼ share the conductance 1/(hᵢ/2αᵢ + hⱼ/2αⱼ) for each unit of area.
func (f *Faces) setRange(c Coefficient, lo, hi int) {
	volumes := blocks.Get()
	defer blocks.Put(volumes)
	for i := lo; i < hi; i++ {
		if volumes[i-lo] = f.Volume(i); f.Shift != nil {
			f.Shift[i] *= volumes[i-lo]
		}
	}
	for a, axis := range f.Axes {
		alpha, w := c.along(a), f.Weight[a]
		line, k, within := lo/axis.Period(), lo/axis.Stride%axis.Cells, lo%axis.Stride
		for i := lo; i < hi; i++ {
			next, j := k+1, i+axis.Stride
			if next == axis.Cells {
				next, j = 0, j-axis.Period()
			}
			switch h, beyond := f.WidthAt(a, k), f.WidthAt(a, next); {
			case k >= axis.InnerFaces():
				w[i] = 0
			case !c.OnFaces:
				w[i] = 2 / (h/math.Abs(alpha[i]) + beyond/math.Abs(alpha[j])) * (volumes[i-lo] / h)
			case axis.Wraps():
				w[i] = 2 * math.Abs(alpha[j]) / (h + beyond) * (volumes[i-lo] / h)
			default:
				w[i] = 2 * math.Abs(alpha[j+line*axis.Stride]) / (h + beyond) * (volumes[i-lo] / h)
			}
			if within++; within == axis.Stride {
				if within, k = 0, next; k == 0 {
					line++
				}
			}
		}
	}
}
