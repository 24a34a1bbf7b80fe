package operators

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/core"
)

// maxWrappers ends the unwrapping of a transpose that points to itself.
const maxWrappers = 1 << 20

// untranspose strips gonum's transpose wrappers, which hide how a matrix is stored,
// and reports whether their number is odd. It names them because a type that embeds
// one is a mat.Untransposer too, but may have entries of its own.
func untranspose(a mat.Matrix) (inner mat.Matrix, odd bool, err error) {
	for range maxWrappers {
		if err := core.NotNil("the matrix", a); err != nil {
			return nil, false, err
		}
		switch a.(type) {
		case mat.Transpose, mat.TransposeBand, mat.TransposeTri, mat.TransposeTriBand,
			*mat.Transpose, *mat.TransposeBand, *mat.TransposeTri, *mat.TransposeTriBand:
			a, odd = a.(mat.Untransposer).Untranspose(), !odd
		default:
			return a, odd, nil
		}
	}
	return nil, false, fmt.Errorf("%w: the matrix is a transpose of itself", core.ErrInvalid)
}

// visitNonZeros lists the entries of a square matrix in any order, perhaps with
// zeros and repeats. It panics if the matrix is malformed.
func visitNonZeros(a mat.Matrix, visit func(i, j int, v float64)) {
	// Tridiag.DoNonZero follows the lengths of its slices, which need not fit its size.
	_, tridiagonal := a.(*mat.Tridiag)
	if doer, ok := a.(mat.NonZeroDoer); ok && !tridiagonal {
		doer.DoNonZero(visit)
		return
	}
	n, _ := a.Dims()
	below, above := n, n
	if band, ok := a.(mat.Banded); ok {
		if below, above = band.Bandwidth(); below < 0 || above < 0 {
			panic(mat.ErrBandwidth)
		}
	}
	for i := range n {
		for j := i - min(below, i); j <= i+min(above, n-1-i); j++ {
			if v := a.At(i, j); v != 0 {
				visit(i, j, v)
			}
		}
	}
}
