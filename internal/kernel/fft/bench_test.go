package fft

import (
	"testing"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// BenchmarkPair times a forward and an inverse transform. Run it with -cpu 1.
func BenchmarkPair(b *testing.B) {
	for _, shape := range [][]int{{1024, 1024}, {1000, 1000}, {941, 301}, {301, 941}, {101, 101}, {128, 128, 128}, {1 << 20}} {
		x := vec.New(product(shape))
		vec.Gaussian(x, 1, 1)
		run := func(name string, pair func()) {
			b.Run(check.Shape(shape)+"/"+name, func(b *testing.B) {
				pair()
				for b.Loop() {
					pair()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(len(x)), "ns/cell")
			})
		}
		plan, transform := NewPlan(shape), NewTransform[float64](shape, nil)
		z, spectrum, y := make([]complex128, plan.SpectrumLen()), transform.NewSpectrum(), vec.New(len(x))
		if shape[0] == 1024 {
			oracle := newGonumPlan(shape)
			run("gonum", func() { oracle.forward(z, x); oracle.inverse(y, z) })
		}
		run("complex", func() { plan.Forward(z, x); plan.Inverse(y, z) })
		run("real", func() { transform.Forward(spectrum, x); transform.Inverse(y, spectrum) })
		for _, single := range []bool{false, true} {
			g := NewGreen(Laplacian{Shape: shape, Weight: []float64{1, 1, 1}}, GreenOptions{Single: single})
			run(map[bool]string{false: "green64", true: "green32"}[single], func() { g.Apply(y, x) })
		}
	}
}
