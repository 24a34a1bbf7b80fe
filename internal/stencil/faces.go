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
	// It is nil if Cells stands for it; At, WeightRange and Stored serve in both cases.
	Weight [][]float64
	Cells  *Cells
	// Extra is d, the row sums. It is nil if they are all 0.
	Extra []float64
	// Insulating means that α is 0 in some cells. Their faces have the weight 0, and
	// the null space may be larger than the constants. Cells is then nil.
	Insulating bool
}

// Size returns the number of cells.
func (f *Faces) Size() int { return f.stride(-1) }

// Neighbours returns the lower and upper periodic neighbours of cell i along an axis.
func (f *Faces) Neighbours(i, axis int) (lower, upper int) {
	stride, n := f.stride(axis), f.Shape[axis]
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

// EachEnd visits the first and the last cell of each line along an axis.
func (f *Faces) EachEnd(axis int, visit func(first, last, stride int)) {
	stride, size := f.stride(axis), f.stride(-1)
	period := stride * f.Shape[axis]
	for slab := 0; slab < size; slab += period {
		for i := slab; i < slab+stride; i++ {
			visit(i, i+period-stride, stride)
		}
	}
}

func (f *Faces) stride(axis int) int {
	stride := 1
	for _, n := range f.Shape[axis+1:] {
		stride *= n
	}
	return stride
}
