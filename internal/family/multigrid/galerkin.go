package multigrid

import "math"

// galerkin returns the rows of PᵀAP. Each row of PᵀA is multiplied by P at once, and never stored.
// Ideal points are left out of Pᵀ, as their rows of AP vanish.
//
// The row sums are Pᵀ(A·1) − PᵀA·deficit, which is exactly 0 on a floating island.
func galerkin(a *matrix, p *interpolation, t *transfer) gatherer {
	r := t.transposed
	return func(w *writer, c int32) float64 {
		var sum, size float64
		addFineRow := func(i int32, weight float64) {
			columns, values := a.row(i)
			w.addRow(weight, columns, values)
			w.add(i, weight*a.diagonal[i])
			sum, size = sum+weight*a.rowSum[i], size+math.Abs(weight*a.rowSum[i])
		}
		addFineRow(t.coarse[c], 1)
		for k := r.start[c]; k < r.start[c+1]; k++ {
			addFineRow(r.columns[k], r.values[k])
		}
		points, couplings := w.popAll()
		for k, j := range points {
			columns, weights := p.row(j)
			w.addRow(couplings[k], columns, weights)
			if a.alike(t.coarse[c], j) {
				lost := couplings[k] * p.deficit[j]
				sum, size = sum-lost, size+math.Abs(lost)
			}
		}
		return unlessRounding(sum, size)
	}
}

// predictEntries estimates the entries of a matrix of n rows from a sample of them.
func (s *workshop) predictEntries(n int, gather gatherer) int64 {
	w := s.writers.Get()
	defer s.writers.Put(w)
	samples, entries := min(1+n/64, 256), 0
	for k := range samples {
		gather(w, int32(k*(n/samples)))
		columns, _ := w.popAll()
		entries += len(columns)
	}
	return int64(entries) * int64(n) / int64(samples)
}
