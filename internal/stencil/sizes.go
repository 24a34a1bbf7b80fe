package stencil

import (
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/mesh"
)

// SizeRows describes the rows from lo on.
func (f *Faces) SizeRows(dst core.RowSizes, lo int) {
	f.bare().DiagonalRange(dst.Size, lo)
	simd.Combine(dst.Diagonal, 1, dst.Size, 1, f.RowSumRange(dst.Diagonal, lo))
	simd.Scale(dst.Sum, -1, dst.Size)
}

// SizeRows describes the rows from lo on, without the cross terms, which are no larger than the rest.
func (t *Tensor) SizeRows(dst core.RowSizes, lo int) { t.Faces.SizeRows(dst, lo) }

// SizeRows describes the rows from lo on.
func (d *Directed) SizeRows(dst core.RowSizes, lo int) {
	visit := func(r *mesh.Run) {
		for i := r.Lo; i < r.Hi; i++ {
			var sum, size float64
			for a, up := range d.Up {
				down := d.Down[a][i+r.Lower[a]]
				sum, size = sum+down+up[i], size+math.Abs(down)+math.Abs(up[i])
			}
			dst.Diagonal[i-lo], dst.Sum[i-lo], dst.Size[i-lo] = sum, -sum, size
			if d.RowSums != nil {
				dst.Diagonal[i-lo] += d.RowSums[i]
			}
		}
	}
	d.EachRun(lo, lo+len(dst.Size), visit, visit)
}

// SizeRows describes the rows from lo on.
func (p *Points) SizeRows(dst core.RowSizes, lo int) {
	copy(dst.Diagonal, p.Fields[0][lo:])
	clear(dst.Sum)
	clear(dst.Size)
	for _, field := range p.Fields[1:] {
		simd.Combine(dst.Sum, 1, dst.Sum, 1, field[lo:])
		size := dst.Size
		for k, v := range field[lo:][:len(size)] {
			size[k] += math.Abs(v)
		}
	}
}

// SizeRows describes the rows from lo on.
func (r *Sparse) SizeRows(dst core.RowSizes, lo int) {
	for k := range dst.Size {
		var diagonal, sum, size float64
		columns, values := r.Entries(lo + k)
		for m, v := range values {
			if int(columns[m]) == lo+k {
				diagonal = v
			} else {
				sum, size = sum+v, size+math.Abs(v)
			}
		}
		dst.Diagonal[k], dst.Sum[k], dst.Size[k] = diagonal, sum, size
	}
}
