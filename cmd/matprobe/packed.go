package main

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// pack returns a function that gives the values back. If they are a few phases, as in a
// segmented scan, it keeps one byte for each in the meantime.
func pack(values []float64) (unpack func() []float64) {
	var phases []float64
	codes := make([]uint8, len(values))
	for i, v := range values {
		code := slices.Index(phases, v)
		if code < 0 {
			if code, phases = len(phases), append(phases, v); code > math.MaxUint8 {
				return func() []float64 { return values }
			}
		}
		codes[i] = uint8(code)
	}
	return func() []float64 {
		fresh := vec.Default.Borrow(len(codes))
		vec.Default.Range(len(codes), func(lo, hi int) {
			for i := lo; i < hi; i++ {
				fresh[i] = phases[codes[i]]
			}
		})
		return fresh
	}
}
