package dense

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Cholesky overwrites the lower triangle of the symmetric n×n matrix A with L,
// where A = L·Lᵀ, and spoils the upper one. It returns the least ratio of a pivot
// to its diagonal entry, and whether all pivots were positive.
func Cholesky(env *vec.Env, a []float64, n int) (minPivotRatio float64, ok bool) {
	minPivotRatio = 1
	packed, solver := vec.New(n*tileColumns), vec.New(tileColumns*tileColumns)
	var diagonal [tileColumns]float64
	for j := 0; j < n; j += tileColumns {
		width := min(tileColumns, n-j)
		for i := range width {
			diagonal[i] = a[(j+i)*(n+1)]
		}
		// Left-looking: subtract the finished columns from this strip.
		pack(packed, -1, a[j*n:], n, width, j)
		eachTile(env, n-j, j, func(i, rows int) { addTile(a[(j+i)*n+j:], n, a[(j+i)*n:], n, packed, rows, width, j) })

		corner := a[j*(n+1):]
		for i := range width {
			pivot := factorRow(corner, n, i)
			if !(pivot > 0) || math.IsInf(pivot, 0) {
				return 0, false
			}
			minPivotRatio = min(minPivotRatio, pivot/diagonal[i])
		}
		if j+width < n {
			divideStrip(env, corner, n, n-j-width, solver)
		}
	}
	return minPivotRatio, true
}

// factorRow computes row i of L from the rows above it, and returns the pivot Lᵢᵢ².
func factorRow(l []float64, stride, i int) (pivot float64) {
	row := l[i*stride:][:i+1]
	substitute(l, stride, row[:i])
	pivot = row[i] - simd.Dot(row[:i], row)
	row[i] = math.Sqrt(pivot)
	return pivot
}

// divideStrip multiplies the rows under a factored corner L by L⁻ᵀ. The kernel
// only adds, so it is given L⁻ᵀ − I, for L scaled to a unit diagonal.
func divideStrip(env *vec.Env, corner []float64, stride, rows int, solver []float64) {
	var scale [tileColumns]float64
	for j := range scale {
		scale[j] = 1 / corner[j*(stride+1)]
	}
	clear(solver)
	for i := range tileColumns {
		column := solver[i*tileColumns:][:tileColumns]
		column[i] = 1
		substitute(corner, stride, column)
		for j := range column {
			column[j] /= scale[j]
		}
		column[i] = 0
	}
	eachTile(env, rows, tileColumns, func(i, rows int) {
		tile := corner[(tileColumns+i)*stride:]
		addTileInPlace(tile, stride, solver, rows)
		for r := range rows {
			simd.Mul(tile[r*stride:][:tileColumns], tile[r*stride:], scale[:])
		}
	})
}

// addTileInPlace adds C·B to C. The kernel may write a part of C before it has read the rest.
func addTileInPlace(c []float64, stride int, packed []float64, rows int) {
	original := tiles.Get()
	defer tiles.Put(original)
	for r := range rows {
		copy(original[r*tileColumns:][:tileColumns], c[r*stride:])
	}
	addTile(c, stride, original, tileColumns, packed, rows, tileColumns, tileColumns)
}

var tiles = vec.NewVectorPool(tileRows * tileColumns)

// substitute sets x = L⁻¹x.
func substitute(l []float64, stride int, x []float64) {
	for i := range x {
		row := l[i*stride:]
		x[i] = (x[i] - simd.Dot(x[:i], row)) / row[i]
	}
}

// CholeskySolve sets x = A⁻¹x, given the result of [Cholesky].
func CholeskySolve(l []float64, n int, x []float64) {
	substitute(l, n, x[:n])
	for i := n - 1; i >= 0; i-- {
		row := l[i*n:]
		x[i] /= row[i]
		simd.Combine(x[:i], -x[i], row, 1, x)
	}
}
