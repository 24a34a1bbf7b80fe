package dense

import (
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// The size of the tile that one call of the kernel updates.
const (
	tileRows    = simd.ProductRows
	tileColumns = 16
)

// MulT adds A·Bᵀ to the m×n matrix C, where A is m×k and B is n×k.
func MulT(env *vec.Env, c, a, b []float64, m, n, k int) {
	packed := vec.New(k * tileColumns)
	for j := 0; j < n; j += tileColumns {
		columns := min(tileColumns, n-j)
		pack(packed, 1, b[j*k:], k, columns, k)
		eachTile(env, m, k, func(i, rows int) { addTile(c[i*n+j:], n, a[i*k:], k, packed, rows, columns, k) })
	}
}

// pack sets dst to the transpose of factor·B, with rows of tileColumns entries.
func pack(dst []float64, factor float64, b []float64, stride, rows, k int) {
	for j := range rows {
		for l, v := range b[j*stride:][:k] {
			dst[l*tileColumns+j] = factor * v
		}
	}
}

func eachTile(env *vec.Env, m, k int, visit func(i, rows int)) {
	env.For(par.Count(m, tileRows), 2*m*k, func(t int) { visit(t*tileRows, min(tileRows, m-t*tileRows)) })
}

// addTile adds A·B to a tile of C, which may be cut short.
func addTile(c []float64, cStride int, a []float64, aStride int, packed []float64, rows, columns, k int) {
	product := simd.PanelKernels[float64]().Product
	if rows == tileRows && columns == tileColumns {
		product(c, cStride, a, aStride, packed, tileColumns, k)
		return
	}
	if rows < tileRows {
		padded := vec.Default.Borrow(tileRows * par.Count(k, 512) * 512) // a few sizes serve every strip
		defer vec.Default.Return(padded)
		clear(padded[rows*k : tileRows*k])
		for i := range rows {
			copy(padded[i*k:][:k], a[i*aStride:])
		}
		a, aStride = padded, k
	}
	tile := tiles.Get()
	defer tiles.Put(tile)
	clear(tile)
	product(tile, tileColumns, a, aStride, packed, tileColumns, k)
	for i := range rows {
		out := c[i*cStride:][:columns]
		simd.Combine(out, 1, out, 1, tile[i*tileColumns:])
	}
}
