package main

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/green"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// printFFT shows the time of a forward and inverse pair on one core, over FFTW's in float64.
func printFFT() error {
	fftw, err := compilePeer("fftw", "cc", "-lfftw3")
	if err != nil {
		return err
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	heading("shape", "FFTW", "real spectrum", "complex spectrum", "float32, with G's multiplier")
	for _, shape := range [][]int{{1024, 1024}, {1000, 1000}, {128, 128, 128}, {101, 101}, {301, 941}, {1 << 20}} {
		name := core.Shape(shape)
		if !wanted(name) {
			continue
		}
		out, _, err := execute(nil, append([]string{fftw}, strings.Split(name, "x")...)...)
		if err != nil {
			return err
		}
		theirs, err := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
		if err != nil {
			return err
		}
		cells := []string{name, milliseconds(theirs)}
		for _, pair := range transformPairs(shape) {
			cells = append(cells, fmt.Sprintf("%.2f", medianSeconds(41, pair)/theirs))
		}
		row(cells...)
	}
	return nil
}

func transformPairs(shape []int) []func() {
	m := mesh.New(shape)
	transform, plan := fft.NewTransform[float64](vec.Default, shape, nil), fft.NewPlan(vec.Default, shape)
	inverse := green.NewPlan(m, true).Invert(vec.Default, stencil.Laplacian{Mesh: m, Weight: []float64{1, 1, 1}}, green.Options{Single: true})
	x, y, spectrum, z := noise(m.Size), vec.New(m.Size), transform.NewSpectrum(), make([]complex128, plan.SpectrumLen())
	return []func(){
		func() { transform.Forward(vec.Default, spectrum, x); transform.Inverse(vec.Default, y, spectrum) },
		func() { plan.Forward(vec.Default, z, x); plan.Inverse(vec.Default, y, z) },
		func() { inverse.Apply(vec.Default, y, x) },
	}
}

func medianSeconds(count int, work func()) float64 {
	times := make([]float64, count)
	for i := range times {
		start := time.Now()
		work()
		times[i] = time.Since(start).Seconds()
	}
	return median(times)
}
