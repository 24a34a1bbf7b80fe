package main

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// rhsStream keeps the default b independent of the probes, whatever their seed.
const rhsStream = 0x726873

// rightHandSides are one or more vectors b, and the layout of the file of their solutions.
type rightHandSides struct {
	columns [][]float64
	shape   []int
	layout  peers.Layout
	// leading means that the first axis counts them, not the last. Shaped means that their file gave the shape.
	leading, shaped bool
}

func noiseInRange(p *problem) (rightHandSides, error) {
	b, env := vec.New(p.a.Size()), vec.Default.On(mesh.LayoutOf(p.grid))
	env.Gaussian(b, 0, rhsStream)
	one := rightHandSides{columns: [][]float64{b}, shape: p.shape, layout: env.Layout}
	if p.null != nil {
		return one, p.null.Remove(b)
	} else if e, ok := core.Ask[*inspect.Entries](p.a); ok && e.Form != nil && e.Form.Range != nil {
		e.Form.Range.Project(env, b)
		return one, nil
	}
	return one, inspect.Remove(env, p.a.NullSpace(), b)
}

// vectorsIn counts the vectors of unknowns in an array: one, several along the last axis or else the first, or none.
func (p *problem) vectorsIn(array []int) (count int, leading bool) {
	isOne := func(shape []int) bool { return fits(shape, p.shape) || p.found != nil && fits(shape, p.found) }
	switch shape := squeeze(array); {
	case isOne(shape):
		return 1, false
	case len(shape) > 1 && isOne(shape[:len(shape)-1]):
		return shape[len(shape)-1], false
	case len(shape) > 1 && isOne(shape[1:]):
		return shape[0], true
	}
	return 0, false
}

// readRHS reads one right-hand side, or several.
func (f *problemFlags) readRHS(p *problem) (rightHandSides, error) {
	const name = "the right-hand side"
	field, err := f.readFinite(p, f.rhs, name)
	if err != nil {
		return rightHandSides{}, err
	}
	count, leading := p.vectorsIn(field.Shape)
	n, b := p.a.Size(), rightHandSides{shape: field.Shape, layout: field.Layout, leading: leading, shaped: len(squeeze(field.Shape)) > 1}
	switch {
	case count == 0:
		return b, misfit(p, f.rhs, name, field.Shape)
	case fits(field.Shape, p.shape):
		b.shape = p.shape
	case count > 1 && !leading:
		field.Values = transposed(field.Values, n)
	}
	b.columns = slices.Collect(slices.Chunk(field.Values, n))
	return b, nil
}

// field lays out the solutions, which follow one another in x.
func (b *rightHandSides) field(x []float64) fieldio.Field {
	if len(b.columns) > 1 && !b.leading {
		x = transposed(x, len(b.columns))
	}
	return fieldio.Field{Shape: b.shape, Values: x, Layout: b.layout}
}

// transposed returns the transpose of a table with the given number of rows.
func transposed(table []float64, rows int) []float64 {
	return mat.DenseCopyOf(mat.NewDense(rows, len(table)/rows, table).T()).RawMatrix().Data
}
