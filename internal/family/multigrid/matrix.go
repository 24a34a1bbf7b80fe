package multigrid

import (
	"errors"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// ErrDiagonal means that Gauss-Seidel sweeps cannot work on a matrix.
var ErrDiagonal = errors.New("multigrid needs a diagonal of one sign")

const (
	// rounding bounds the error of a short sum, relative to the size of its terms.
	rounding = 0x1p-49
	// dominance is the share of the diagonal in the row sum beyond which a sweep
	// alone solves for a point.
	dominance = 0.9
)

// A matrix is the operator of one level. The head of a row has its strong couplings,
// and the tail the other entries off the diagonal.
type matrix struct {
	sparse
	diagonal, rowSum []float64
	// kind is the component of each unknown, or nil. Only like ones are strongly coupled, and
	// only they count in a row sum, so that it stays exactly 0 for a component that floats.
	kind   []uint8
	memory *arena
}

// A gatherer leaves row i in the accumulator, and returns the sum of that row.
type gatherer func(w *writer, i int32) (rowSum float64)

// assemble returns a matrix of n rows. Its diagonal follows from the row sums.
func (s *workshop) assemble(n int, kind []uint8, gather gatherer) *matrix {
	memory := s.newArena()
	a := &matrix{diagonal: take[float64](memory, n), rowSum: take[float64](memory, n), kind: kind, memory: memory}
	a.sparse = s.build(memory, n, func(w *writer, i int32) {
		rowSum := gather(w, i)
		w.sum[i] = 0
		diagonal, least := rowSum, 0.0
		for _, j := range w.pattern {
			if a.alike(i, j) {
				diagonal -= w.sum[j]
				least = min(least, w.sum[j])
			}
		}
		a.diagonal[i], a.rowSum[i] = diagonal, rowSum
		limit := s.strength * least
		if rowSum > dominance*diagonal {
			limit = math.Inf(-1)
		}
		w.putSplit(limit, kind, i)
	})
	return a
}

func (a *matrix) alike(i, j int32) bool { return a.kind == nil || a.kind[i] == a.kind[j] }

// amongLike turns the sum of row i into that over the unknowns of its own kind, if there are kinds.
func (w *writer) amongLike(kind []uint8, i int32, rowSum float64) float64 {
	if kind == nil {
		return rowSum
	}
	size := math.Abs(rowSum)
	for _, j := range w.pattern {
		if size += math.Abs(w.sum[j]); kind[j] != kind[i] {
			rowSum -= w.sum[j]
		}
	}
	return unlessRounding(rowSum, 8*size)
}

// A Source is a square matrix to be read.
type Source struct {
	size int
	// gather accumulates a multiple of a row, and returns its sum.
	gather func(w *writer, i int32, factor float64) (rowSum float64)
	// upwind makes read return an M-matrix.
	upwind bool
	kind   []uint8
}

// Upwinded returns the matrix with each coupling that has the sign of the diagonal moved
// onto it, and no row sum of the other sign. Sweeps converge on that whatever the flow.
// For central differences it is close to the upwind scheme.
func (s Source) Upwinded() Source {
	s.upwind = true
	return s
}

// OfComponents returns the matrix with a component for each unknown, or with none if that is nil. Each is then coarsened and
// interpolated by its own couplings, and the coarse matrices keep those between them: Ruge and Stüben's unknown approach.
func (s Source) OfComponents(kind []uint8) Source {
	s.kind = kind
	return s
}

// FromRows returns the matrix for which row visits terms that add up to row i. It
// is called concurrently. A row sum that is only rounding error counts as 0.
func FromRows(n int, row func(i int, visit func(column int, value float64))) Source {
	return Source{size: n, gather: func(w *writer, i int32, factor float64) float64 {
		row(int(i), w.visit)
		var sum, size float64
		for _, j := range w.pattern {
			w.sum[j] *= factor
			sum, size = sum+w.sum[j], size+math.Abs(w.sum[j])
		}
		return unlessRounding(sum, size)
	}}
}

// unlessRounding returns a sum of terms of the given total size, or 0 if they cancel.
func unlessRounding(sum, size float64) float64 {
	if math.Abs(sum) < rounding*size {
		return 0
	}
	return sum
}

// FromFaces returns the matrix of a stencil.
func FromFaces(env *vec.Env, f *stencil.Faces) Source {
	f = f.Stored(env)
	size, sums := f.Size, f.RowSums(env)
	return Source{size: size, gather: func(w *writer, i int32, factor float64) float64 {
		period, within := int32(size), i
		for axis, weight := range f.Weight {
			stride := period / int32(f.Shape[axis])
			lower, upper := i-stride, i+stride
			if within < stride {
				lower += period
			}
			if within >= period-stride {
				upper -= period
			}
			w.add(lower, -factor*weight[lower])
			w.add(upper, -factor*weight[i])
			period, within = stride, within%stride
		}
		if sums == nil {
			return 0
		}
		return factor * sums[i]
	}}
}

// read returns the matrix or its negative, whichever has a positive diagonal.
func (s *workshop) read(source Source) (*matrix, error) {
	a := s.assemble(source.size, source.kind, func(w *writer, i int32) float64 {
		return w.amongLike(source.kind, i, source.gather(w, i, 1))
	})
	if trace := s.Sum(a.diagonal); trace < 0 || source.upwind {
		a.memory.release()
		a = s.assemble(source.size, source.kind, func(w *writer, i int32) float64 {
			rowSum := source.gather(w, i, math.Copysign(1, trace))
			if source.upwind {
				for _, j := range w.pattern {
					w.sum[j] = min(w.sum[j], 0)
				}
				rowSum = max(rowSum, 0)
			}
			return w.amongLike(source.kind, i, rowSum)
		})
	}
	if err := core.Finite(s.Env, "the diagonal", a.diagonal, nil); err != nil {
		return nil, err
	}
	return a, a.checkDiagonal()
}

func (a *matrix) checkDiagonal() error {
	for i, d := range a.diagonal {
		_, values := a.row(int32(i))
		var size float64
		for _, v := range values {
			size += math.Abs(v)
		}
		switch {
		case size > 0 && unlessRounding(d, 4*size) == 0:
			return fmt.Errorf("%w, but it is 0 in row %d (from 0), which is not empty", ErrDiagonal, i)
		case d < 0:
			return fmt.Errorf("%w, but it has the other in row %d (from 0)", ErrDiagonal, i)
		case d > 0 && !vec.IsFinite(1/d):
			return fmt.Errorf("%w: the inverse of the diagonal overflows in row %d (from 0)", core.ErrNotFinite, i)
		}
	}
	return nil
}
