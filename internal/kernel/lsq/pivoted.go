package lsq

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/kernel/dense"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

const (
	panelWidth = 96  // the columns that are factored between updates of the rest
	blockSize  = 192 // the side of a block of an update
)

// pivotedCholesky factors the lower triangle of a with complete pivoting, until no
// pivot is above the tolerance, and returns the rank. It permutes order to match.
// It is LAPACK's blocked Dpstrf on the kernels of package dense.
func pivotedCholesky(env *vec.Env, a []float64, order []int, tolerance float64) int {
	p := len(order)
	diagonal, panel := make([]float64, p), vec.New(p*panelWidth)
	for i := range diagonal {
		diagonal[i] = a[i*(p+1)]
	}
	for j := range p {
		best, done := j+floats.MaxIdx(diagonal[j:]), j%panelWidth
		if !(diagonal[best] > tolerance) {
			return j
		}
		swapSymmetric(a, p, j, best)
		for k := range done {
			panel[j*panelWidth+k], panel[best*panelWidth+k] = panel[best*panelWidth+k], panel[j*panelWidth+k]
		}
		order[j], order[best], diagonal[j], diagonal[best] = order[best], order[j], diagonal[best], diagonal[j]
		root, top := math.Sqrt(diagonal[j]), panel[j*panelWidth:][:done]
		a[j*(p+1)] = root
		for i := j + 1; i < p; i++ {
			v := (a[i*p+j] - simd.Dot(top, panel[i*panelWidth:])) / root
			a[i*p+j], panel[i*panelWidth+done] = v, v
			diagonal[i] -= v * v
		}
		if done == panelWidth-1 {
			subtractPanel(env, a, panel, p, j+1)
		}
	}
	return p
}

// swapSymmetric exchanges rows and columns i ≤ j in the lower triangle.
func swapSymmetric(a []float64, p, i, j int) {
	for k := range p {
		if k != i && k != j {
			x, y := max(i, k)*p+min(i, k), max(j, k)*p+min(j, k)
			a[x], a[y] = a[y], a[x]
		}
	}
}

// subtractPanel subtracts panel·panelᵀ from the rows and columns of a that start at first.
func subtractPanel(env *vec.Env, a, panel []float64, p, first int) {
	env.For(par.Count(p-first, blockSize), p*p, func(b int) {
		i := first + b*blockSize
		rows, product := min(blockSize, p-i), vec.New(blockSize*blockSize)
		for j := first; j <= i; j += blockSize {
			columns := min(blockSize, p-j)
			clear(product)
			dense.MulT(env, product, panel[i*panelWidth:], panel[j*panelWidth:], rows, columns, panelWidth)
			for r := range rows {
				out := a[(i+r)*p+j:][:columns]
				simd.Combine(out, 1, out, -1, product[r*columns:])
			}
		}
	})
}

// nullVectors returns a basis of the null space of L, in pivot order: each
// dependent column less its combination of the independent ones.
func (f *Factor) nullVectors(env *vec.Env) []float64 {
	const group = 16
	p, rank := len(f.order), f.rank
	null := make([]float64, (p-rank)*p)
	env.For(par.Count(p-rank, group), p*p, func(g int) {
		var vectors [][]float64
		first := rank + g*group
		for i := first; i < min(p, first+group); i++ {
			vectors = append(vectors, null[(i-rank)*p:][:p])
			copy(vectors[i-first][:rank], f.row(i))
		}
		f.divideTranspose(vectors...)
		for i, v := range vectors {
			simd.Mul(v, v, f.scale)
			if v[first+i] = -f.scale[first+i]; v[first+i] == 0 {
				v[first+i] = 1
			}
		}
	})
	return null
}

// A nullSpace holds independent vectors and the Cholesky factor of their Gram matrix.
type nullSpace struct {
	vectors [][]float64
	factor  []float64
}

// newNullSpace takes vectors of length p, one after another. It returns nil if
// there are none, or if they are too close to each other to project on.
func newNullSpace(env *vec.Env, vectors []float64, p int) *nullSpace {
	count := len(vectors) / p
	n := &nullSpace{factor: make([]float64, count*count)}
	for i := range count {
		v := vectors[i*p:][:p]
		env.Scale(v, 1/env.Norm(v), v)
		n.vectors = append(n.vectors, v)
	}
	AddGram(env, n.factor, n.vectors)
	if pivot, ok := dense.Cholesky(env, n.factor, count); count == 0 || !ok || pivot < zeroPivot {
		return nil
	}
	return n
}

// remove projects y off the space, twice to mend the rounding of the first time.
func (n *nullSpace) remove(env *vec.Env, y []float64) {
	if n == nil {
		return
	}
	c := make([]float64, len(n.vectors))
	for range 2 {
		env.Dots(c, n.vectors, y)
		dense.CholeskySolve(n.factor, len(c), c)
		floats.Scale(-1, c)
		env.AddCombination(y, c, n.vectors)
	}
}
