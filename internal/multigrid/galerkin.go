package multigrid

import "math"

// A product is AP, with what the row sums of PᵀAP need.
type product struct {
	sparse
	// rowSum is AP·1 = A·1 − A·deficit, which is exactly 0 on a floating island.
	rowSum []float64
}

// multiply returns AP.
func (s *workshop) multiply(a *matrix, p *interpolation) *product {
	ap := &product{rowSum: take[float64](s.scratch, a.rows)}
	ap.sparse = s.build(s.scratch, a.rows, func(w *writer, i int32) {
		defer w.endRow()
		if ap.rowSum[i] = 0; p.ideal[i] == 1 {
			return
		}
		own, weights := p.row(i)
		w.addRow(a.diagonal[i], own, weights)
		lost := a.diagonal[i] * p.deficit[i]
		sum := a.rowSum[i] - lost
		neighbours, couplings := a.row(i)
		for k, j := range neighbours {
			columns, weights := p.row(j)
			w.addRow(couplings[k], columns, weights)
			sum -= couplings[k] * p.deficit[j]
		}
		ap.rowSum[i] = unlessRounding(sum, math.Abs(a.rowSum[i])+math.Abs(lost))
		pattern := w.drain()
		columns, values := w.extend(len(pattern))
		for k, j := range pattern {
			columns[k], values[k] = j, w.pop(j)
		}
	})
	return ap
}

// galerkin returns Pᵀ·AP. It overwrites the matrix of the level above.
func (s *workshop) galerkin(p *interpolation, ap *product, size int, strength float64) *matrix {
	r := p.transposeHeads(s.scratch, size, true)
	s.matrix.reset()
	return s.assemble(size, strength, func(w *writer, c int32) float64 {
		var sum, terms float64
		for k := r.start[c]; k < r.start[c+1]; k++ {
			i, weight := r.columns[k], r.values[k]
			if p.ideal[i] == 0 {
				columns, values := ap.row(i)
				w.addRow(weight, columns, values)
				sum, terms = sum+weight*ap.rowSum[i], terms+math.Abs(weight*ap.rowSum[i])
			}
		}
		return unlessRounding(sum, terms)
	})
}
