package fft

import "github.com/matprobe/matprobe/internal/kernel/simd"

// A field is a float64 array as a transform of precision T reads or writes it:
// multiplied by a factor and, if there is one, by a scale in each cell.
type field[T Float] struct {
	values []float64
	factor float64
	scale  []T
	// against, if not nil, asks for the inner products of what is written with it and with the old values.
	against []float64
}

// converters move adjacent entries between float64 and T.
type converters[T Float] struct {
	load     func(dst []T, a float64, x []float64)
	loadMul  func(dst []T, a float64, x []float64, y []T)
	store    func(dst []float64, a float64, x []T)
	storeMul func(dst []float64, a float64, x, y []T)
}

func newConverters[T Float]() converters[T] {
	if c, ok := any(converters[float32]{simd.Narrow, simd.NarrowMul, simd.Widen, simd.WidenMul}).(converters[T]); ok {
		return c
	}
	return any(converters[float64]{simd.Scale, simd.ScaleMul, simd.Scale, simd.ScaleMul}).(converters[T])
}

func (f *field[T]) weight(i int) float64 {
	if f.scale == nil {
		return f.factor
	}
	return f.factor * float64(f.scale[i])
}

// readRow copies row r of the field into line.
func (t *Transform[T]) readRow(line []T, f *field[T], r int) {
	start, sign := t.line(r)
	switch {
	case t.stride[row] > 1:
		for j := range line {
			i := start + j*t.stride[row]
			line[j] = T(sign * f.weight(i) * f.values[i])
		}
	case f.scale == nil:
		t.load(line, sign*f.factor, f.values[start:])
	default:
		t.loadMul(line, sign*f.factor, f.values[start:], f.scale[start:])
	}
}

// writeRow copies line into row r of the field, and adds to the inner products in w.
func (t *Transform[T]) writeRow(f *field[T], r int, line []T, w *workspace[T]) {
	start, sign := t.line(r)
	if t.stride[row] > 1 {
		for j, v := range line {
			i := start + j*t.stride[row]
			value := sign * f.weight(i) * float64(v)
			if f.against != nil {
				w.dots[0], w.dots[1] = w.dots[0]+value*f.against[i], w.dots[1]+value*f.values[i]
			}
			f.values[i] = value
		}
		return
	}
	out := f.values[start:][:len(line)]
	if f.against != nil {
		out = w.row
	}
	if f.scale == nil {
		t.store(out, sign*f.factor, line)
	} else {
		t.storeMul(out, sign*f.factor, line, f.scale[start:])
	}
	if f.against != nil {
		w.dots[0] += simd.Dot(out, f.against[start:])
		w.dots[1] += simd.Dot(out, f.values[start:])
		copy(f.values[start:], out)
	}
}
