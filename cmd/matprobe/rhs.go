package main

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// rhsStream keeps the default b independent of the probes, whatever their seed.
const rhsStream = 0x726873

// rightHandSides are one or more vectors b, and the layout of the file of their solutions.
type rightHandSides struct {
	columns [][]float64
	shape   []int
	// leading means that the first axis counts them, not the last. Shaped means that their file gave the shape.
	leading, shaped bool
}

func noiseInRange(p *problem) (rightHandSides, error) {
	b := vec.New(p.a.Size())
	vec.Default.Gaussian(b, 0, rhsStream)
	one := rightHandSides{columns: [][]float64{b}, shape: p.shape}
	if p.null != nil {
		return one, p.null.Remove(b)
	} else if e, ok := core.Ask[*inspect.Entries](p.a); ok && e.Form != nil && e.Form.Range != nil {
		e.Form.Range.Project(vec.Default, b)
		return one, nil
	}
	return one, inspect.Remove(vec.Default, p.a.NullSpace(), b)
}

// readRHS reads one right-hand side, or several along the last axis or else the first.
func (f *problemFlags) readRHS(p *problem) (rightHandSides, error) {
	const name = "the right-hand side"
	field, err := f.readFinite(p, f.rhs, name)
	if err != nil {
		return rightHandSides{}, err
	}
	isOne := func(shape []int) bool { return fits(shape, p.shape) || p.found != nil && fits(shape, p.found) }
	n, shape := p.a.Size(), squeeze(field.Shape)
	b := rightHandSides{columns: [][]float64{field.Values}, shape: field.Shape, shaped: len(shape) > 1}
	switch {
	case isOne(shape):
		if fits(shape, p.shape) {
			b.shape = p.shape
		}
		return b, nil
	case len(shape) > 1 && isOne(shape[:len(shape)-1]):
		b.columns = slices.Collect(slices.Chunk(transposed(field.Values, n), n))
	case len(shape) > 1 && isOne(shape[1:]):
		b.columns, b.leading = slices.Collect(slices.Chunk(field.Values, n)), true
	default:
		return b, misfit(p, f.rhs, name, field.Shape)
	}
	return b, nil
}

// field lays out the solutions, which follow one another in x.
func (b *rightHandSides) field(x []float64) fieldio.Field {
	if len(b.columns) > 1 && !b.leading {
		x = transposed(x, len(b.columns))
	}
	return fieldio.Field{Shape: b.shape, Values: x}
}

// transposed returns the transpose of a table with the given number of rows.
func transposed(table []float64, rows int) []float64 {
	return mat.DenseCopyOf(mat.NewDense(rows, len(table)/rows, table).T()).RawMatrix().Data
}
