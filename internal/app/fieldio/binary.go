package fieldio

import (
	"encoding/binary"
	"io"
	"iter"
	"math"
	"slices"
)

// chunk is the number of values that pass through a buffer at a time.
const chunk = 8192

// An element is a binary type of number.
type element struct {
	size   int
	decode func(littleEndian []byte) float64
}

// elements are keyed by NumPy's type codes.
var elements = map[string]element{
	"b1": {1, func(b []byte) float64 { return float64(min(b[0], 1)) }},
	"u1": {1, func(b []byte) float64 { return float64(b[0]) }},
	"u2": {2, func(b []byte) float64 { return float64(binary.LittleEndian.Uint16(b)) }},
	"u4": {4, func(b []byte) float64 { return float64(binary.LittleEndian.Uint32(b)) }},
	"u8": {8, func(b []byte) float64 { return float64(binary.LittleEndian.Uint64(b)) }},
	"i1": {1, func(b []byte) float64 { return float64(int8(b[0])) }},
	"i2": {2, func(b []byte) float64 { return float64(int16(binary.LittleEndian.Uint16(b))) }},
	"i4": {4, func(b []byte) float64 { return float64(int32(binary.LittleEndian.Uint32(b))) }},
	"i8": {8, func(b []byte) float64 { return float64(int64(binary.LittleEndian.Uint64(b))) }},
	"f2": {2, func(b []byte) float64 { return halfFloat(binary.LittleEndian.Uint16(b)) }},
	"f4": {4, func(b []byte) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(b))) }},
	"f8": {8, func(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) }},
}

// halfFloat decodes IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction.
func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}

// A layout says how an array lies in a stream of bytes.
type layout struct {
	shape     []int
	element   element
	bigEndian bool
	fortran   bool // the first axis is the fastest
}

// fills tells whether the cells take exactly size bytes.
func (l layout) fills(size int64, cells int) bool {
	width := int64(l.element.size)
	return size/width == int64(cells) && size%width == 0
}

// read streams the cells into one vector in C order. It keeps those that are ours.
func (l layout) read(r io.Reader, s ReadSettings) (Field, error) {
	f, err := s.newField(l.shape)
	if err != nil {
		return Field{}, err
	}
	cells, ours := f.cells(), f.part()
	buffer := make([]byte, min(cells, chunk)*l.element.size)
	if l.fortran {
		return f, l.readFortran(f, r, buffer)
	}
	done := 0
	for lo, hi := range ours.runs(0, cells) {
		if err := l.skip(r, lo-done); err != nil {
			return Field{}, err
		}
		for piece := range slices.Chunk(ours.among(f.Values, lo, hi), chunk) {
			if err := l.decode(piece, r, buffer); err != nil {
				return Field{}, err
			}
		}
		done = hi
	}
	return f, l.skip(r, cells-done) // to any checksum
}

// readFortran passes over the whole stream, as a slab has cells all along it.
func (l layout) readFortran(f Field, r io.Reader, buffer []byte) error {
	cells, ours, cursor := f.cells(), f.part(), newFortranCursor(l.shape)
	values := make([]float64, min(cells, chunk))
	for done := 0; done < cells; done += chunk {
		piece := values[:min(chunk, cells-done)]
		if err := l.decode(piece, r, buffer); err != nil {
			return err
		}
		for _, v := range piece {
			if i, kept := ours.index(cursor.next()); kept {
				f.Values[i] = v
			}
		}
	}
	return nil
}

// decode reads the next values through a buffer that can hold them.
func (l layout) decode(dst []float64, r io.Reader, buffer []byte) error {
	size := l.element.size
	if _, err := io.ReadFull(r, buffer[:len(dst)*size]); err != nil {
		return damaged(err)
	}
	for k := range dst {
		stored := buffer[k*size:][:size]
		if l.bigEndian {
			slices.Reverse(stored)
		}
		dst[k] = l.element.decode(stored)
	}
	return nil
}

// skip passes over some cells, and does not read them unless the stream is compressed.
func (l layout) skip(r io.Reader, cells int) (err error) {
	bytes := int64(cells) * int64(l.element.size)
	if file, ok := r.(io.Seeker); ok {
		_, err = file.Seek(bytes, io.SeekCurrent)
	} else {
		_, err = io.CopyN(io.Discard, r, bytes)
	}
	if err != nil {
		return damaged(err)
	}
	return nil
}

// A fortranCursor visits the cells in Fortran order.
type fortranCursor struct {
	shape, stride, cell []int
	index               int
}

func newFortranCursor(shape []int) *fortranCursor {
	stride := slices.Repeat([]int{1}, len(shape))
	for axis := len(shape) - 1; axis > 0; axis-- {
		stride[axis-1] = stride[axis] * shape[axis]
	}
	return &fortranCursor{shape: shape, stride: stride, cell: make([]int, len(shape))}
}

// next returns the index in C order of the next cell.
func (c *fortranCursor) next() int {
	index := c.index
	for axis, n := range c.shape {
		c.index += c.stride[axis]
		if c.cell[axis]++; c.cell[axis] < n {
			break
		}
		c.index -= n * c.stride[axis]
		c.cell[axis] = 0
	}
	return index
}

// writeFloats writes little-endian float64 values.
func writeFloats(w io.Writer, pieces iter.Seq[[]float64]) error {
	var buffer []byte
	for piece := range pieces {
		buffer = buffer[:0]
		for _, v := range piece {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(v))
		}
		if _, err := w.Write(buffer); err != nil {
			return err
		}
	}
	return nil
}
