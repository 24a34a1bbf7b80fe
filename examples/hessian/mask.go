package main

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

const (
	window = 32         // the side of a window, in cells
	hop    = window / 4 // the distance between windows
	dips   = 60         // the number of classes of dip
)

// A mask is the illumination filter P. A source and a receiver see, at x, the wavenumbers
// ±ω·(∇τₛ + ∇τᵣ) for ω in the band. P cuts an image into overlapping windows wⱼ with
// Σ wⱼ² = 1, and keeps in each the wavenumbers χⱼ that some pair sees at its centre:
//
//	P = Σ wⱼ(x)·χⱼ(ξ)·wⱼ(x).
//
// It is symmetric with eigenvalues in [0, 1], and a projection only roughly, as nothing
// is sharp in both place and wavenumber.
type mask struct {
	*survey
	plan    *fft.Plan
	taper   [window]float64
	patches []patch
}

type patch struct {
	top, left int
	seen      []bool // χ, in the order of a spectrum
}

// newMask also keeps what lies within margin steps of a seen wavenumber, in a window's spectrum.
func newMask(s *survey, margin int) *mask {
	m := &mask{survey: s, plan: fft.NewPlan(vec.Default, []int{window, window})}
	for i := range m.taper {
		// Shifts of sin⁴ by a quarter of its period add up to 3/2.
		m.taper[i] = math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/window), 2) / math.Sqrt(1.5)
	}
	for top := hop - window; top < s.rows; top += hop {
		for left := hop - window; left < s.cols; left += hop {
			row, col := min(max(top+window/2, 0), s.rows-1), min(max(left+window/2, 0), s.cols-1)
			m.patches = append(m.patches, patch{top, left, tabulate(s.seenAt(s.place(row, col)), margin)})
		}
	}
	return m
}

// seenAt returns a test of whether some pair sees a wavenumber of a window at (x, z).
func (s *survey) seenAt(x, z float64) func(row, col int) bool {
	px, pz := make([]float64, len(s.stations)), make([]float64, len(s.stations))
	for i, station := range s.stations {
		px[i], pz[i] = slowness(station, x, z)
	}
	var least, most [dips]float64 // of |∇τₛ + ∇τᵣ|
	for _, fired := range s.shots {
		for _, r := range fired.receivers {
			kx, kz := px[fired.source]+px[r], pz[fired.source]+pz[r]
			dip, size := dipClass(kx, kz), math.Hypot(kx, kz)
			if most[dip] == 0 || size < least[dip] {
				least[dip] = size
			}
			most[dip] = max(most[dip], size)
		}
	}
	unit := 2 * math.Pi / (window * s.spacing)
	return func(row, col int) bool {
		kx, kz := unit*float64(col), unit*float64(row)
		dip, size := dipClass(kx, kz), math.Hypot(kx, kz)
		return bandLow*s.peak*least[dip] < size && size < bandHigh*s.peak*most[dip]
	}
}

// tabulate marks the seen wavenumbers and their neighbours. A Nyquist wavenumber has
// no one dip, and is left out.
func tabulate(seen func(row, col int) bool, margin int) []bool {
	const half = window / 2
	near := func(row, col int) bool {
		for i := -margin; i <= margin; i++ {
			for j := -margin; j <= margin; j++ {
				if i*i+j*j <= margin*(margin+1) && seen(row+i, col+j) {
					return true
				}
			}
		}
		return false
	}
	table := make([]bool, window*(half+1))
	for row := 1 - half; row < half; row++ {
		for col := range half {
			table[(row+window)%window*(half+1)+col] = near(row, col)
		}
	}
	return table
}

// dipClass gives k and −k the same class.
func dipClass(kx, kz float64) int {
	return (int(math.Round(math.Atan2(kx, kz)/math.Pi*dips)) + dips) % dips
}

// visible returns Px.
func (m *mask) visible(x []float64) []float64 {
	sum, piece := make([]float64, len(x)), make([]float64, window*window)
	spectrum := make([]complex128, m.plan.SpectrumLen())
	for _, p := range m.patches {
		clear(piece)
		m.eachCell(p, func(cell, k int, w float64) { piece[k] = w * x[cell] })
		m.plan.Forward(vec.Default, spectrum, piece)
		for k, seen := range p.seen {
			if !seen {
				spectrum[k] = 0
			}
		}
		m.plan.Inverse(vec.Default, piece, spectrum)
		m.eachCell(p, func(cell, k int, w float64) { sum[cell] += w * piece[k] })
	}
	return sum
}

// eachCell visits the cells in a window, with their index in it and their weight.
func (m *mask) eachCell(p patch, visit func(cell, k int, w float64)) {
	for i := max(0, -p.top); i < min(window, m.rows-p.top); i++ {
		for j := max(0, -p.left); j < min(window, m.cols-p.left); j++ {
			visit((p.top+i)*m.cols+p.left+j, i*window+j, m.taper[i]*m.taper[j])
		}
	}
}
