package main

import "math"

// The section that is imaged and its background, in km and s.
const (
	sectionTop    = 0.15 // the depth of the first row
	sectionHeight = 1.5
	sectionWidth  = 2 * sectionHeight
	longestOffset = 1.5
	surfaceSpeed  = 1.5 // v = surfaceSpeed + gradientX·x + gradientZ·z
	gradientX     = 0.1
	gradientZ     = 0.6
)

// The source is a Ricker wavelet. Its band, in multiples of its peak frequency, is where
// the scattered wave's spectrum f³·exp(−f²) is above a tenth of its greatest value.
const (
	bandLow  = 0.36
	bandHigh = 2.41
)

// A survey is a grid of cells below a line of receivers, some of which are sources too.
type survey struct {
	rows, cols int
	spacing    float64
	peak       float64   // the wavelet's peak angular frequency
	stations   []float64 // their places on the surface
	shots      []shot
}

// A shot is a source with the receivers that record it, as indices of stations.
type shot struct {
	source    int
	receivers []int
}

// newSurvey puts a receiver above every second column and a source above every fourth.
// The band grows with the rows, so that the shortest wavelength spans four cells.
func newSurvey(rows int) *survey {
	s := &survey{rows: rows, cols: 2 * rows, spacing: sectionHeight / float64(rows)}
	s.peak = 2 * math.Pi * speed(0, sectionTop) / (4 * s.spacing) / bandHigh
	for j := 0; j < s.cols; j += 2 {
		s.stations = append(s.stations, (float64(j)+0.5)*s.spacing)
	}
	reach := int(longestOffset / sectionWidth * float64(len(s.stations)))
	for source := 0; source < len(s.stations); source += 2 {
		fired := shot{source: source}
		for r := max(source-reach, 0); r <= min(source+reach, len(s.stations)-1); r++ {
			fired.receivers = append(fired.receivers, r)
		}
		s.shots = append(s.shots, fired)
	}
	return s
}

func (s *survey) cells() int { return s.rows * s.cols }

func (s *survey) place(row, col int) (x, z float64) {
	return float64(col) * s.spacing, sectionTop + float64(row)*s.spacing
}

// sample returns f at each cell, in C order.
func (s *survey) sample(f func(x, z float64) float64) []float64 {
	values := make([]float64, s.cells())
	for i := range values {
		values[i] = f(s.place(i/s.cols, i%s.cols))
	}
	return values
}

func speed(x, z float64) float64 { return surfaceSpeed + gradientX*x + gradientZ*z }

// travelTime is τ from a station to (x, z). With a constant gradient the rays are arcs of circles.
func travelTime(station, x, z float64) float64 {
	g, r := math.Hypot(gradientX, gradientZ), math.Hypot(x-station, z)
	return 2 / g * math.Asinh(g*r/(2*math.Sqrt(speed(station, 0)*speed(x, z))))
}

// amplitude is a in the high-frequency Green's function a·exp(−iωτ)/√(iω) of −∇² − ω²/v².
func amplitude(tau float64) float64 {
	g := math.Hypot(gradientX, gradientZ)
	return math.Sqrt(g / (8 * math.Pi * math.Sinh(g*tau)))
}

// slowness is ∇τ, by central differences.
func slowness(station, x, z float64) (px, pz float64) {
	const step = 1e-5 * sectionHeight
	px = (travelTime(station, x+step, z) - travelTime(station, x-step, z)) / (2 * step)
	pz = (travelTime(station, x, z+step) - travelTime(station, x, z-step)) / (2 * step)
	return px, pz
}
