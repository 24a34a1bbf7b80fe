package meansymbol

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A symbol is an m×m matrix for each wave. Wave 0 is the longest.
type symbol struct {
	m      int
	values []complex128
}

func (s *symbol) len() int { return len(s.values) / (s.m * s.m) }

func (s *symbol) at(wave int) []complex128 { return s.values[wave*s.m*s.m:][:s.m*s.m] }

// multiply multiplies some waves of m spectra, which are real if a wave has one part, by the symbol or its adjoint.
func (s *symbol) multiply(spectra [][]float64, parts, lo, hi int, adjoint bool) {
	var room [inspect.MaxComponents]complex128
	x, rows, columns := room[:s.m], s.m, 1
	if adjoint {
		rows, columns = 1, s.m
	}
	for wave := lo; wave < hi; wave++ {
		matrix, at := s.at(wave), parts*wave
		for k, spectrum := range spectra {
			if x[k] = complex(spectrum[at], 0); parts == 2 {
				x[k] = complex(spectrum[at], spectrum[at+1])
			}
		}
		for k, spectrum := range spectra {
			var sum complex128
			for j, v := range x {
				if entry := matrix[k*rows+j*columns]; adjoint {
					sum += cmplx.Conj(entry) * v
				} else {
					sum += entry * v
				}
			}
			if spectrum[at] = real(sum); parts == 2 {
				spectrum[at+1] = imag(sum)
			}
		}
	}
}

func size(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// balance returns a scale for each component that brings the largest entries of every row and
// column near 1, as the components may have different units: Ruiz's iteration.
func (s *symbol) balance() (scales []float64) {
	largest := make([]float64, s.m*s.m)
	for wave := range s.len() {
		for i, v := range s.at(wave) {
			largest[i] = max(largest[i], size(v))
		}
	}
	scales = slices.Repeat([]float64{1}, s.m)
	for range 30 {
		old := slices.Clone(scales)
		for i := range scales {
			most := 0.0
			for j := range scales {
				most = max(most, old[i]*max(largest[i*s.m+j], largest[j*s.m+i])*old[j])
			}
			if most > 0 {
				scales[i] /= math.Sqrt(most)
			}
		}
	}
	return scales
}

// sign returns that of the first component's diagonal.
func (s *symbol) sign() float64 {
	trace := 0.0
	for wave := range s.len() {
		trace += real(s.at(wave)[0])
	}
	return math.Copysign(1, trace)
}

// vanishing is the size of a balanced pivot that is only rounding error.
const vanishing = 1e-14

// A tally sums up the pivots of some waves.
type tally struct {
	least              float64
	positive, negative bool
}

func (t tally) add(u tally) tally {
	return tally{min(t.least, u.least), t.positive || u.positive, t.negative || u.negative}
}

// invert replaces each matrix by its inverse: of its Hermitian part if the operator is symmetric, and
// of minus that if it is negative. A singular one is shifted first, so that C has no null space.
func (s *symbol) invert(env *vec.Env, symmetric bool) (family.Symbol, error) {
	scales := s.balance()
	invertAll := func(lo, hi int, shift float64) tally {
		t, work := tally{least: math.Inf(1)}, make([]complex128, 2*s.m*s.m)
		for wave := lo; wave < hi; wave++ {
			t = t.add(invertMatrix(s.at(wave), work, scales, symmetric, shift))
		}
		return t
	}
	sign := s.sign()
	if env.MaxAbs(vec.AsReal(s.values)) == 0 {
		return family.Symbol{}, core.Unsuited("it maps the impulses to zero")
	}
	t := par.ReduceRange(env.Team, s.len(), func(lo, hi int) tally { return invertAll(max(lo, 1), hi, sign) }, tally.add)
	t = t.add(invertAll(0, 1, sign*min(1, t.least))) // Null constants take the size of the next waves.
	if symmetric && !t.positive {
		env.Scale(vec.AsReal(s.values), -1, vec.AsReal(s.values))
	}
	return family.Symbol{Range: max(1, 1/t.least), Indefinite: t.positive && t.negative},
		core.Finite(env, "the inverse of the symbol", vec.AsReal(s.values), nil)
}

// invertMatrix inverts in place. The work holds two matrices.
func invertMatrix(a, work []complex128, scales []float64, hermitian bool, shift float64) (t tally) {
	m, b := len(scales), work[:len(a)]
	load := func(shift float64) {
		for i, v := range a {
			if hermitian {
				v = (v + cmplx.Conj(a[i%m*m+i/m])) * 0.5
			}
			if b[i] = v * complex(scales[i/m], 0) * complex(scales[i%m], 0); i/m == i%m {
				b[i] += complex(shift, 0)
			}
		}
	}
	inverse := work[len(a):]
	for added := 0.0; ; added = 1.7*added + shift {
		if load(added); hermitian {
			t.positive, t.negative = signs(b, m)
			load(added)
		}
		if least := gaussJordan(b, inverse, m); !(least <= vanishing) || math.Abs(added) > 1e3 {
			if t.least = least; added != 0 {
				t.least = math.Inf(1)
			}
			break
		}
		shift = math.Copysign(max(math.Abs(shift), 4*vanishing), shift)
	}
	for i, v := range inverse {
		if hermitian {
			v = (v + cmplx.Conj(inverse[i%m*m+i/m])) * 0.5
		}
		a[i] = v * complex(scales[i/m], 0) * complex(scales[i%m], 0)
	}
	return t
}

// signs returns those of the eigenvalues of a Hermitian matrix, which it destroys. They are those of its pivots.
func signs(a []complex128, m int) (positive, negative bool) {
	for k := range m {
		pivot := real(a[k*m+k])
		if pivot == 0 {
			return true, true
		}
		positive, negative = positive || pivot > 0, negative || pivot < 0
		for i := k + 1; i < m; i++ {
			subtract(a[i*m:][:m], a[i*m+k]*complex(1/pivot, 0), a[k*m:])
		}
	}
	return positive, negative
}

// gaussJordan inverts a with partial pivoting, and destroys it. It returns the least pivot, and stops at one that vanishes.
func gaussJordan(a, inverse []complex128, m int) (least float64) {
	clear(inverse)
	for k := range m {
		inverse[k*m+k] = 1
	}
	least = math.Inf(1)
	for k := range m {
		best := k
		for i := k; i < m; i++ {
			if size(a[i*m+k]) > size(a[best*m+k]) {
				best = i
			}
		}
		pivot := a[best*m+k]
		if least = min(least, size(pivot)); least <= vanishing {
			break
		}
		factor := cmplx.Conj(pivot) * complex(1/(real(pivot)*real(pivot)+imag(pivot)*imag(pivot)), 0)
		for _, x := range [2][]complex128{a, inverse} {
			for j := range m {
				x[best*m+j], x[k*m+j] = x[k*m+j], x[best*m+j]*factor
			}
		}
		for i := range m {
			if multiple := a[i*m+k]; i != k {
				subtract(a[i*m:][:m], multiple, a[k*m:])
				subtract(inverse[i*m:][:m], multiple, inverse[k*m:])
			}
		}
	}
	return least
}

func subtract(row []complex128, multiple complex128, other []complex128) {
	for j := range row {
		row[j] -= multiple * other[j]
	}
}
