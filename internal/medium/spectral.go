package medium

import (
	"errors"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/par"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/internal/vec"
	"github.com/matprobe/matprobe/operators"
)

// maxSpectralMisfit is how far an operator may be from the spectral model of it.
const maxSpectralMisfit = 0.3

// minSecondOrder is the least part of the symbol that the derivatives must make up.
const minSecondOrder = 1e-6

var errNotDiffusion = unsuited("it is neither local nor a diffusion with spectral derivatives")

// fromPlaneWave reads α off the real part of the symbol, α(x)‖k‖² + σ(x), at one
// wave vector k: it is cos·A cos + sin·A sin.
func (m *Medium) fromPlaneWave(a *estimate.Counted) error {
	if !m.Grid.IsPeriodic() {
		return errNotDiffusion
	}
	cos, sin, squared := m.planeWave(4)
	ones, alpha, sums := slices.Repeat([]float64{1}, len(cos)), vec.New(len(cos)), vec.New(len(cos))
	if err := estimate.Product(a, sums, ones); err != nil {
		return err
	}
	response := ones
	for _, u := range [][]float64{cos, sin} {
		if err := estimate.Product(a, response, u); err != nil {
			return err
		}
		vec.MulAdd(alpha, u, response)
	}
	sign := math.Copysign(1, vec.Sum(alpha))
	vec.Combine(response, sign/squared, alpha, -sign/squared, sums)
	vec.Affine(alpha, 0, alpha, 10*vec.MaxAbs(alpha)) // a transform spreads its rounding error over all cells
	m.Alpha, sums = response, absolute(sums, alpha)
	if !(slices.Min(m.Alpha) > minSecondOrder*vec.MaxAbs(sums)/squared) {
		return errNotDiffusion
	}

	model, err := operators.NewSpectral(m.Grid, m.Alpha, &operators.SpectralSettings{ShiftField: sums})
	if err != nil {
		return errNotDiffusion
	}
	if err := m.matches(a, model, sign, cos, sin, alpha); err != nil {
		return err
	}
	local, err := operators.NewElliptic(m.Grid, m.Alpha, &operators.EllipticSettings{ShiftField: sums})
	if err != nil {
		return err
	}
	m.Faces = stencil.Of(local)
	return nil
}

// planeWave returns a wave of about the given period, in cells, along each axis, and its ‖k‖².
func (m *Medium) planeWave(period int) (cos, sin []float64, squared float64) {
	shape, spacing := m.Grid.Shape(), m.Grid.Spacing()
	wave := []complex128{1}
	for axis, n := range shape {
		angle := 2 * math.Pi * float64(min(n/2, max(1, (n+1)/period))) / float64(n)
		k := angle / spacing[axis]
		squared += k * k
		line := make([]complex128, n)
		for j := range line {
			s, c := math.Sincos(angle * float64(j))
			line[j] = complex(c, s)
		}
		longer := make([]complex128, 0, len(wave)*n)
		for _, w := range wave {
			for _, v := range line {
				longer = append(longer, w*v)
			}
		}
		wave = longer
	}
	cos, sin = vec.New(len(wave)), vec.New(len(wave))
	par.Range(len(wave), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			cos[i], sin[i] = real(wave[i]), imag(wave[i])
		}
	})
	return cos, sin, squared
}

// matches compares a with ±model: on noise, which weighs the high frequencies, and
// by the energy of a smooth wave. It overwrites u, v and w.
func (m *Medium) matches(a *estimate.Counted, model *operators.Spectral, sign float64, u, v, w []float64) error {
	both := func(u []float64) error { return errors.Join(estimate.Product(a, v, u), model.Apply(w, u)) }
	vec.Rademacher(u, 0, 0)
	if err := both(u); err != nil {
		return err
	}
	vec.Scale(w, sign, w)
	if !(vec.SubtractFrom(w, v, 0) <= maxSpectralMisfit*vec.Norm(v)) {
		return errNotDiffusion
	}
	smooth, _, _ := m.planeWave(64)
	if err := both(smooth); err != nil {
		return err
	}
	if !(math.Abs(sign*vec.Dot(smooth, v)/vec.Dot(smooth, w)-1) <= maxSpectralMisfit) {
		return errNotDiffusion
	}
	return nil
}
