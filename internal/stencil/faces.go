// Package stencil applies a symmetric nearest-neighbour operator that is stored
// as one weight per face.
package stencil

// Faces is the operator
//
//	(Au)ᵢ = Σⱼ wᵢⱼ (uᵢ − uⱼ) + dᵢ uᵢ
//
// on cells in C order, where j runs over the two periodic neighbours of i along
// each axis. A wall is a face of weight 0, with its own term in d.
type Faces struct {
	Shape []int
	// Weight[a][i] belongs to the face between cell i and its upper neighbour along axis a.
	Weight [][]float64
	// Extra is d, the row sums. It is nil if they are all 0.
	Extra []float64
}

// Size returns the number of cells.
func (f *Faces) Size() int { return len(f.Weight[0]) }

// Neighbours returns the lower and upper periodic neighbours of cell i along an axis.
func (f *Faces) Neighbours(i, axis int) (lower, upper int) {
	stride := 1
	for _, n := range f.Shape[axis+1:] {
		stride *= n
	}
	n := f.Shape[axis]
	lower, upper = i-stride, i+stride
	at := i / stride % n
	if at == 0 {
		lower += n * stride
	}
	if at == n-1 {
		upper -= n * stride
	}
	return lower, upper
}

// Apply sets dst = Ax. The two must not overlap.
func (f *Faces) Apply(dst, x []float64) { f.ApplyDot(dst, x) }

// ApplyDot sets dst = Ax and returns x·Ax. The two must not overlap.
func (f *Faces) ApplyDot(dst, x []float64) (dot float64) {
	for i := range dst {
		var s float64
		for a, w := range f.Weight {
			l, u := f.Neighbours(i, a)
			s += w[l]*(x[i]-x[l]) + w[i]*(x[i]-x[u])
		}
		if f.Extra != nil {
			s += f.Extra[i] * x[i]
		}
		dst[i] = s
		dot += s * x[i]
	}
	return dot
}

// Diagonal sets dst to the diagonal of A.
func (f *Faces) Diagonal(dst []float64) {
	for i := range dst {
		dst[i] = 0
		for a, w := range f.Weight {
			if l, _ := f.Neighbours(i, a); l != i {
				dst[i] += w[l] + w[i]
			}
		}
		if f.Extra != nil {
			dst[i] += f.Extra[i]
		}
	}
}
