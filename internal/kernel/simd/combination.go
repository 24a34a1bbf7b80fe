package simd

// AddCombination adds Σ c[j]·xs[j][lo:] to dst, a block of four vectors at a time.
func AddCombination(dst, c []float64, xs [][]float64, lo int) {
	for ; len(xs) >= 4; c, xs = c[4:], xs[4:] {
		Add4(dst, c[0], xs[0][lo:], c[1], xs[1][lo:], c[2], xs[2][lo:], c[3], xs[3][lo:])
	}
	for j, x := range xs {
		Combine(dst, c[j], x[lo:], 1, dst)
	}
}
