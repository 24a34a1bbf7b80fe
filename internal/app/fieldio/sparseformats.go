package fieldio

import "slices"

// eachStored visits the items of a compressed format: the line of each, its index along the line, and its place in the data.
func (f *sparseFile) eachStored(lines, items int, visit func(line, index, k int)) {
	starts, indices := f.indices("indptr", lines+1, 0, items), f.indices("indices", items, 0, max(f.rows, f.cols))
	if f.err == nil && (starts[0] != 0 || !slices.IsSorted(starts)) {
		f.fail("indptr does not rise from 0")
	}
	for line := 0; line < lines && f.err == nil; line++ {
		for k := starts[line]; k < starts[line+1]; k++ {
			visit(line, indices[k], k)
		}
	}
}

func (f *sparseFile) readCompressed(data Field, lines int, byColumn bool) {
	f.eachStored(lines, len(data.Values), func(row, col, k int) {
		if byColumn {
			row, col = col, row
		}
		f.add(row, col, data.Values[k])
	})
}

func (f *sparseFile) readBlocks(data Field) {
	if len(data.Shape) != 3 || min(data.Shape[1], data.Shape[2]) < 1 || f.rows%data.Shape[1] != 0 || f.cols%data.Shape[2] != 0 {
		f.fail("the blocks, of shape %v, do not tile the %dx%d matrix", data.Shape, f.rows, f.cols)
		return
	}
	height, width := data.Shape[1], data.Shape[2]
	f.eachStored(f.rows/height, data.Shape[0], func(row, col, k int) {
		for i, v := range data.Values[k*height*width:][:height*width] {
			f.add(row*height+i/width, col*width+i%width, v)
		}
	})
}

// readCoordinates takes row and col, or the two together as later versions of SciPy may save them.
func (f *sparseFile) readCoordinates(data Field) {
	n, most := len(data.Values), max(f.rows, f.cols)
	var both []int
	if f.files["coords.npy"] != nil {
		both = f.indices("coords", 2*n, 0, most)
	} else {
		both = append(f.indices("row", n, 0, most), f.indices("col", n, 0, most)...)
	}
	for k := 0; k < n && f.err == nil; k++ {
		f.add(both[k], both[n+k], data.Values[k])
	}
}

// readDiagonals reads rows of data that are indexed by the matrix's column. What lies outside the matrix is padding.
func (f *sparseFile) readDiagonals(data Field) {
	if len(data.Shape) != 2 {
		f.fail("the diagonals have the shape %v, not two axes", data.Shape)
		return
	}
	const farthest = 1 << 40
	length := data.Shape[1]
	for k, offset := range f.indices("offsets", data.Shape[0], -farthest, farthest) {
		for col := max(offset, 0); col < min(length, f.cols, f.rows+offset); col++ {
			if v := data.Values[k*length+col]; v != 0 {
				f.add(col-offset, col, v)
			}
		}
	}
}
