// Package jacobi is the family that divides by the diagonal.
package jacobi

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// Plan is empty, as the family needs no mesh.
type Plan struct{}

// Fill returns the inverse of the diagonal.
func (Plan) Fill(s *inspect.Subject) (*family.Inverse, error) {
	d, err := NonzeroDiagonal(s)
	if err != nil {
		return nil, err
	}
	span := par.ReduceRange(s.Team, len(d), func(lo, hi int) [2]float64 {
		block := d[lo:hi]
		least := simd.Min(block)
		greatest := simd.MaxAbs(block)
		if least < 0 {
			greatest = slices.Max(block)
		}
		simd.Reciprocal(block, 1, block)
		return [2]float64{least, greatest}
	}, func(a, b [2]float64) [2]float64 { return [2]float64{min(a[0], b[0]), max(a[1], b[1])} })
	least, greatest := s.Peers.Least(span[0]), s.Peers.Greatest(span[1])
	return &family.Inverse{
		Traits:  krylov.Traits{Symmetric: true, Positive: least > 0},
		Apply:   core.Infallible(func(env *vec.Env, dst, x []float64) { env.Mul(dst, d, x) }),
		Details: func() string { return fmt.Sprintf("diagonal from %.3g to %.3g", least, greatest) },
	}, core.Finite(s.Env, "the inverse of the diagonal", d, s.Shape())
}

// NonzeroDiagonal returns the diagonal of A, with its zeros replaced so that
// dividing by it is safe and adds no null vector.
func NonzeroDiagonal(s *inspect.Subject) ([]float64, error) {
	d, err := s.Diagonal()
	if err != nil {
		return nil, err
	}
	fill := s.MaxAbs(d)
	if fill == 0 {
		fill = 1
	}
	s.Range(len(d), func(lo, hi int) {
		if simd.Min(d[lo:hi]) > 0 {
			return
		}
		for i := lo; i < hi; i++ {
			if d[i] == 0 {
				d[i] = fill
			}
		}
	})
	return d, nil
}
