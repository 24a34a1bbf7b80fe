package medium

import (
	"errors"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/operators"
)

// maxSpectralMisfit is how far an operator may be from the spectral model of it.
const maxSpectralMisfit = 0.3

// minSecondOrder is the least part of the symbol that the derivatives must make up.
const minSecondOrder = 1e-6

// ErrNotLocal means that an operator has no small stencil, nor is spectral. It matches [ErrUnsuited].
var ErrNotLocal = unsuited("it is neither local nor a diffusion with spectral derivatives")

// closeMisfit is where a second reading of α is not worth its products.
const closeMisfit = 0.01

// A reading is a model ±(−∇·(α∇u) + σu) of an operator.
type reading struct {
	alpha, shift []float64
	sign, misfit float64
	squared      float64 // the ‖k‖² at which α is weighed against σ
}

// fromWaves reads a diffusion with spectral derivatives off its response to plane waves.
func (m *Medium) fromWaves(a *estimate.Counted) error {
	if !m.Grid.IsPeriodic() {
		return ErrNotLocal
	}
	sums := vec.New(a.Size())
	if err := estimate.Product(a, sums, slices.Repeat([]float64{1}, len(sums))); err != nil {
		return err
	}
	best, err := m.readSymbol(a, sums)
	if err != nil {
		return err
	}
	if best.misfit > closeMisfit && slices.Max(m.Grid.Shape()) >= minFluxCells {
		alpha, err := m.alphaFromFlux(a, sums)
		if err != nil {
			return err
		}
		second := reading{alpha: alpha, shift: best.shift, sign: best.sign, squared: best.squared}
		vec.Scale(alpha, best.sign, alpha)
		if second.misfit, err = m.misfit(a, second); err != nil {
			return err
		}
		if second.misfit < best.misfit {
			best = second
		}
	}
	if best.misfit > maxSpectralMisfit {
		return ErrNotLocal
	}
	local, err := operators.NewElliptic(m.Grid, best.alpha, &operators.EllipticSettings{ShiftField: best.shift})
	if err != nil {
		return err
	}
	m.Alpha, m.Faces = best.alpha, stencil.Of(local)
	return nil
}

// readSymbol reads α off the real part of the symbol, α(x)‖k‖² + σ(x), at one wave
// vector k: it is cos·A cos + sin·A sin. Aliasing spoils that where α is rough.
func (m *Medium) readSymbol(a *estimate.Counted, sums []float64) (r reading, err error) {
	cos, sin, squared := m.planeWave(4)
	symbol, response := vec.New(len(cos)), vec.New(len(cos))
	for _, u := range [][]float64{cos, sin} {
		if err := estimate.Product(a, response, u); err != nil {
			return r, err
		}
		vec.MulAdd(symbol, u, response)
	}
	r.sign, r.alpha, r.squared = math.Copysign(1, vec.Sum(symbol)), response, squared
	vec.Combine(r.alpha, r.sign/squared, symbol, -r.sign/squared, sums)
	vec.Affine(symbol, 0, symbol, 10*vec.MaxAbs(symbol)) // a transform spreads its rounding error over all cells
	r.shift = absolute(slices.Clone(sums), symbol)
	r.misfit, err = m.misfit(a, r)
	return r, err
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

// misfit compares a with a reading: on noise, which weighs the high frequencies, and
// by the energy of a smooth wave. It is infinite if the reading is no diffusion.
func (m *Medium) misfit(a *estimate.Counted, r reading) (float64, error) {
	model, err := operators.NewSpectral(m.Grid, r.alpha, &operators.SpectralSettings{ShiftField: r.shift})
	if err != nil || !(slices.Min(r.alpha) > minSecondOrder*vec.MaxAbs(r.shift)/r.squared) {
		return math.Inf(1), nil //nolint:nilerr // the reading is at fault, not the operator
	}
	u, v, w := vec.New(a.Size()), vec.New(a.Size()), vec.New(a.Size())
	both := func(u []float64) error { return errors.Join(estimate.Product(a, v, u), model.Apply(w, u)) }
	vec.Rademacher(u, 0, 0)
	if err := both(u); err != nil {
		return 0, err
	}
	vec.Scale(w, r.sign, w)
	rough := vec.SubtractFrom(w, v, 0) / vec.Norm(v)
	u, _, _ = m.planeWave(64)
	if err := both(u); err != nil {
		return 0, err
	}
	if misfit := max(rough, math.Abs(r.sign*vec.Dot(u, v)/vec.Dot(u, w)-1)); !math.IsNaN(misfit) {
		return misfit, nil
	}
	return math.Inf(1), nil
}
