package fieldio

import (
	"encoding/binary"
	"io"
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

// read streams the cells into one vector in C order.
func (l layout) read(r io.Reader, cells int, s ReadSettings) ([]float64, error) {
	values, err := s.newValues(cells)
	if err != nil {
		return nil, err
	}
	size := l.element.size
	buffer := make([]byte, min(cells, chunk)*size)
	cursor := newFortranCursor(l.shape)
	for done := 0; done < cells; done += chunk {
		count := min(chunk, cells-done)
		if _, err := io.ReadFull(r, buffer[:count*size]); err != nil {
			return nil, damaged(err)
		}
		for k := range count {
			stored, i := buffer[k*size:][:size], done+k
			if l.bigEndian {
				slices.Reverse(stored)
			}
			if l.fortran {
				i = cursor.next()
			}
			values[i] = l.element.decode(stored)
		}
	}
	return values, nil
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
func writeFloats(w io.Writer, values []float64) error {
	var buffer []byte
	for piece := range slices.Chunk(values, chunk) {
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
