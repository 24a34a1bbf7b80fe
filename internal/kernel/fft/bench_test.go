package fft

import (
	"testing"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// BenchmarkWalls times a filter in float32 for each kind of walls. Run it with -cpu 1.
func BenchmarkWalls(b *testing.B) {
	const n = 1024
	x, y := noise(n*n), vec.New(n*n)
	for name, kind := range map[string]Kind{"sine": Sine, "quarter": QuarterSine, "nodes": NodeSine, "one node": LowerNodeSine} {
		d := Divisor{1, func(_, m int) float64 { return kind.Eigenvalue(m, n) }, 9}
		f := NewTransform[float32](vec.Default, []int{n, n}, []Kind{kind, kind}).NewFilter(d, nil, nil)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				f.Apply(vec.Default, y, x, 1, nil)
			}
		})
	}
}

// BenchmarkPair times a forward and an inverse transform. Run it with -cpu 1.
func BenchmarkPair(b *testing.B) {
	for _, shape := range [][]int{{1024, 1024}, {1000, 1000}, {941, 301}, {301, 941}, {101, 101}, {128, 128, 128}, {1 << 20}} {
		x := vec.New(product(shape))
		vec.Default.Gaussian(x, 1, 1)
		run := func(name string, pair func()) {
			b.Run(core.Shape(shape)+"/"+name, func(b *testing.B) {
				pair()
				for b.Loop() {
					pair()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(len(x)), "ns/cell")
			})
		}
		plan, transform := NewPlan(vec.Default, shape), NewTransform[float64](vec.Default, shape, nil)
		z, spectrum, y := make([]complex128, plan.SpectrumLen()), transform.NewSpectrum(), vec.New(len(x))
		if shape[0] == 1024 {
			oracle := newGonumPlan(shape)
			run("gonum", func() { oracle.forward(z, x); oracle.inverse(y, z) })
		}
		run("complex", func() { plan.Forward(vec.Default, z, x); plan.Inverse(vec.Default, y, z) })
		run("real", func() { transform.Forward(vec.Default, spectrum, x); transform.Inverse(vec.Default, y, spectrum) })
		wide, narrow := helmholtz[float64](shape), helmholtz[float32](shape)
		run("filter64", func() { wide.Apply(vec.Default, y, x, 1, nil) })
		run("filter32", func() { narrow.Apply(vec.Default, y, x, 1, nil) })
	}
}
