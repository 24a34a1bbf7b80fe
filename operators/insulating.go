package operators

import (
	"math"

	"github.com/matprobe/matprobe/internal/islands"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// closeFaces mends the weights of a coefficient with zeros, whose harmonic mean is
// 0/0 between two of them. It returns the extent of the other values.
func closeFaces(faces *stencil.Faces, alpha []float64) extent {
	faces.Insulating = true
	return par.ReduceRange(len(alpha), func(lo, hi int) extent {
		for _, weights := range faces.Weight {
			for i, w := range weights[lo:hi] {
				if !(w > 0) {
					weights[lo+i] = 0
				}
			}
		}
		span := extentOf(nil)
		for _, v := range alpha[lo:hi] {
			if bits := math.Float64bits(v); v > 0 {
				span = span.union(extent{bits, bits})
			}
		}
		return span
	}, extent.union)
}

// nullSpaceOf returns the null space of a stencil, or nil.
func nullSpaceOf(f *stencil.Faces) krylov.NullSpace {
	if !f.Insulating {
		if f.Extra == nil {
			return krylov.Constants{}
		}
		return nil
	}
	forest := islands.NewForest(f.Size())
	for i, d := range f.Extra {
		if d > 0 {
			forest.Ground(i)
		}
	}
	stride := 1
	for axis := len(f.Shape) - 1; axis >= 0; axis-- {
		period := stride * f.Shape[axis]
		for first := 0; first < f.Size(); first += period {
			for k, w := range f.Weight[axis][first:][:period] {
				if w > 0 && k+stride < period {
					forest.Join(first+k, first+k+stride)
				} else if w > 0 {
					forest.Join(first+k, first+k+stride-period)
				}
			}
		}
		stride = period
	}
	return forest.NullSpace()
}

// nullSpace returns the span of the connected parts of a symmetric matrix whose
// rows all sum to 0, or nil.
func (r *rows) nullSpace() krylov.NullSpace {
	forest := islands.NewForest(r.size())
	for i := range r.size() {
		columns, values := r.row(i)
		if sum, _, slack := rowSums(values); !(math.Abs(sum) <= slack) || math.IsInf(slack, 0) {
			forest.Ground(i)
		}
		for _, j := range columns {
			if int(j) >= i {
				break
			}
			forest.Join(i, int(j))
		}
	}
	return forest.NullSpace()
}
