package vec

import "math"

// Orthogonalize makes the last vector of v orthogonal to the others, which are
// orthonormal, by classical Gram-Schmidt. It returns the coefficients, and last
// the norm of what is left.
//
// Orthogonality is lost first against the oldest vector, so that one is checked.
// A second pass follows if it shows a loss, or if nearly everything cancelled.
func (e *Env) Orthogonalize(v [][]float64) []float64 {
	k := len(v) - 1
	basis, w := v[:k], v[k]
	h, c := make([]float64, k+1), make([]float64, k)
	for range 2 {
		e.Dots(c, basis, w)
		if !IsFinite(c[0]) {
			h[k] = math.NaN()
			break
		}
		removed := 0.0
		for i := range c {
			h[i] += c[i]
			removed = math.Hypot(removed, c[i])
			c[i] = -c[i]
		}
		norm, overlap := e.AddCombinationNormDot(w, c, basis)
		if h[k] = norm; norm > 1e-3*removed && math.Abs(overlap) < 1e-10*norm {
			break
		}
	}
	return h
}
