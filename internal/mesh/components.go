package mesh

import "github.com/matprobe/matprobe/internal/kernel/vec"

// Components say where a vector holds the several unknowns of each cell. The zero value has one.
type Components struct {
	// Count is the number of real unknowns in a cell, or 0 if nothing was said.
	Count int
	// ByField means that one whole field follows the other. Otherwise those of a cell lie side by side.
	ByField bool
	// Complex means that unknowns 2k and 2k+1 are the parts of one number, and so always side by side.
	Complex bool
}

// Len returns the number of real unknowns in a cell.
func (c Components) Len() int { return max(1, c.Count) }

// Parts returns the number of real unknowns in a number.
func (c Components) Parts() int {
	if c.Complex {
		return 2
	}
	return 1
}

// Place returns where a vector of length n holds component k of cell 0, and how far on that of the next.
func (c Components) Place(k, n int) (start, stride int) {
	if parts := c.Parts(); c.ByField {
		return k/parts*(n/c.Len())*parts + k%parts, parts
	}
	return k, c.Len()
}

// Of returns the component that entry i of n holds.
func (c Components) Of(i, n int) int {
	if parts := c.Parts(); c.ByField {
		return i/(n/c.Len()*parts)*parts + i%parts
	}
	return i % c.Len()
}

// Gather sets a field to component k of x.
func (c Components) Gather(env *vec.Env, field, x []float64, k int) {
	start, stride := c.Place(k, len(x))
	env.Range(len(field), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			field[i] = x[start+i*stride]
		}
	})
}

// Scatter sets component k of x to a field.
func (c Components) Scatter(env *vec.Env, x, field []float64, k int) {
	start, stride := c.Place(k, len(x))
	env.Range(len(field), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			x[start+i*stride] = field[i]
		}
	})
}
