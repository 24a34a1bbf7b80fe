package meansymbol

import (
	"math"
	"math/cmplx"

	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A long response, as of spectral derivatives, feels every jump of the medium, so the mean of a few can be
// indefinite where A is not. Each still has the exact symbol of the last derivative as its left factor. So does
// the root mean square √(mean VVᵀ) of their even parts V, which is positive and keeps a stiff constraint in its place.

// refuted reports whether the mean symbol of a symmetric system is indefinite, but A keeps its sign on those waves.
func (p *Plan) refuted(s *inspect.Subject, mean *symbol) (bool, error) {
	m, sign, scales := mean.m, mean.sign(), mean.balance()
	spectra, phases := make([][]complex128, m), vec.AsComplex(vec.New(2*mean.len()))
	for k := range spectra {
		spectra[k] = make([]complex128, mean.len())
	}
	s.Rademacher(vec.AsReal(phases), s.Seed, 1<<35)
	found, work := false, make([]complex128, 2*m*m)
	for wave, phase := range phases {
		if wave%1024 == 0 {
			s.Poll()
		}
		for k, v := range reversed(mean.at(wave), work, scales, sign) {
			spectra[k][wave], found = v*phase*complex(scales[k], 0), true
		}
	}
	if !found {
		return false, nil
	}
	u, v, field := vec.New(s.N), vec.New(s.N), vec.New(p.mesh.Size)
	for k, spectrum := range spectra {
		p.waves.Inverse(s.Env, field, spectrum)
		s.Components.Scatter(s.Env, u, field, k)
	}
	s.Scale(u, 1/s.MaxAbs(u), u)
	if err := s.Probe(v, u); err != nil {
		return false, err
	}
	return sign*s.Dot(u, v) > 0, nil
}

// reversed returns a vector on which the balanced Hermitian part of a matrix has the wrong sign, or nil. The work holds two matrices.
func reversed(a, work []complex128, scales []float64, sign float64) []complex128 {
	m, h, steps := len(scales), work[:len(a)], work[len(a):]
	clear(steps)
	for i, v := range a {
		h[i] = (v + cmplx.Conj(a[i%m*m+i/m])) * complex(sign/2*scales[i/m], 0) * complex(scales[i%m], 0)
	}
	for k := range m {
		pivot, row := real(h[k*m+k]), steps[k*m:][:m]
		if row[k] = 1; math.Abs(pivot) <= vanishing {
			break
		} else if pivot < 0 {
			for j, v := range row {
				row[j] = cmplx.Conj(v)
			}
			return row
		}
		for i := k + 1; i < m; i++ {
			multiple := h[i*m+k] * complex(1/pivot, 0)
			subtract(h[i*m:][:m], multiple, h[k*m:])
			subtract(steps[i*m:][:m], multiple, row)
		}
	}
	return nil
}

// rootMeanSquare overwrites the mean symbol with that of the samples, which have one site each.
func (p *Plan) rootMeanSquare(r prober, k kernel, mean *symbol) {
	m, scales := mean.m, mean.balance()
	clear(mean.values)
	k.entries = k.newEntries()
	for _, t := range k.singles {
		k.read(r, k.entries, t, t.sites[0])
		own := p.transform(r.Env, &k)
		r.Range(mean.len(), func(lo, hi int) {
			v := make([]float64, m*m)
			for wave := lo; wave < hi; wave++ {
				for i, z := range own.at(wave) {
					v[i] = scales[i/m] * real(z) * scales[i%m]
				}
				for i := range v {
					for j := range m {
						mean.at(wave)[i] += complex(v[i/m*m+j]*v[i%m*m+j]/float64(len(k.singles)), 0)
					}
				}
			}
		})
	}
	r.Range(mean.len(), func(lo, hi int) {
		a, vectors := make([]float64, m*m), make([]float64, m*m)
		for wave := lo; wave < hi; wave++ {
			matrix := mean.at(wave)
			for i, z := range matrix {
				a[i], matrix[i] = real(z), 0
			}
			diagonalise(a, vectors, m)
			for j := range m {
				root := math.Sqrt(max(0, a[j*m+j]))
				for i := range matrix {
					matrix[i] += complex(vectors[i/m*m+j]/scales[i/m]*root*vectors[i%m*m+j]/scales[i%m], 0)
				}
			}
		}
	})
}

// diagonalise leaves the eigenvalues of a symmetric matrix on its diagonal, and the eigenvectors in columns, by Jacobi's rotations.
func diagonalise(a, vectors []float64, m int) {
	clear(vectors)
	for k := range m {
		vectors[k*m+k] = 1
	}
	for sweep, again := 0, true; again && sweep < 30; sweep++ {
		again = false
		for i := range m {
			for j := range i {
				if math.Abs(a[i*m+j]) <= 1e-15*math.Abs(a[i*m+i]+a[j*m+j]) {
					continue
				}
				again = true
				sin, cos := math.Sincos(math.Atan(2*a[i*m+j]/(a[i*m+i]-a[j*m+j])) / 2)
				turn := func(x []float64, first, second, stride int) {
					for k := 0; k < m*stride; k += stride {
						u, v := x[first+k], x[second+k]
						x[first+k], x[second+k] = cos*u+sin*v, cos*v-sin*u
					}
				}
				turn(a, i*m, j*m, 1)
				turn(a, i, j, m)
				turn(vectors, i, j, m)
				a[i*m+j], a[j*m+i] = 0, 0
			}
		}
	}
}
