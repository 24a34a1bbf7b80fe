package nystrom

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/dense"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

var errIndefinite = core.Unsuited("nystrom needs a positive operator, but x·Ax < 0 for a probe")

// floor is the least eigenvalue, over the largest, that the fit heeds.
const floor = 1e-10

// A sketch is the band Lanczos process of A over its gain: Ruhe, Math. Comp. 33, 1979.
type sketch struct {
	*inspect.Subject
	gain float64
	// basis is the orthonormal V. Its first vectors are Q, for each of which columns has Vᵀ·Aq.
	basis, columns [][]float64
	largest        float64 // ‖Aq‖
	dominant       float64 // as [inspect.Subject.Rank]
	fresh          int     // the number of vectors of noise that were added
}

// newSketch starts from the white probe.
func newSketch(s *inspect.Subject) (*sketch, error) {
	white, err := s.Noise(0)
	if err != nil {
		return nil, err
	}
	gain, err := s.Gain(white)
	if err != nil {
		return nil, err
	}
	k := &sketch{Subject: s, gain: gain, dominant: s.Rank(white)}
	image := vec.New(s.N)
	s.Scale(image, 1/k.gain/k.add(slices.Clone(white.U), 0)[0], white.V)
	k.record(image)
	return k, nil
}

func (k *sketch) rank() int { return len(k.columns) }

// width is the number of vectors that wait for their product.
func (k *sketch) width() int { return len(k.basis) - k.rank() }

// add extends the basis by w, unless less than a share of w is new. It returns w in that basis.
func (k *sketch) add(w []float64, share float64) []float64 {
	whole := k.Norm(w)
	parts := []float64{whole}
	if len(k.basis) > 0 {
		// An image lies mostly along the latest vectors. Once those parts are gone, one pass over all is exact to rounding.
		first := max(0, k.rank()-k.width()-2)
		latest := k.Orthogonalize(append(k.basis[first:], w))
		parts = k.Orthogonalize(append(k.basis, w))
		floats.Add(parts[first:len(k.basis)], latest[:len(latest)-1])
	}
	length := parts[len(k.basis)]
	if !(length > share*whole) || len(k.basis) == k.N {
		return parts[:len(k.basis)]
	}
	k.Scale(w, 1/length, w)
	k.basis = append(k.basis, w)
	return parts
}

// addNoise adds a random vector: first the response to the second probe, if there was one.
func (k *sketch) addNoise() {
	w := vec.New(k.N)
	if k.fresh++; k.fresh == 1 && len(k.Pairs()) > 1 {
		k.Scale(w, 1/k.gain, k.Pairs()[1].V)
	} else {
		k.Gaussian(w, k.Seed, 1<<34+uint64(k.fresh))
	}
	k.add(w, 1e-12)
}

// record takes the image of the next vector.
func (k *sketch) record(image []float64) {
	k.largest = max(k.largest, k.Norm(image))
	k.columns = append(k.columns, k.add(image, 1e-12))
}

func (k *sketch) growTo(rank int) error {
	for k.rank() < min(rank, k.N) {
		if k.width() == 0 { // The space is invariant.
			k.addNoise()
			continue
		}
		image := vec.New(k.N)
		if err := k.Probe(image, k.basis[k.rank()]); err != nil {
			return err
		}
		k.Scale(image, 1/k.gain, image)
		k.record(image)
	}
	return nil
}

// widen adds a vector of noise, and grows until that has been multiplied twice.
func (k *sketch) widen() error {
	k.addNoise()
	return k.growTo(k.rank() + 2*k.width())
}

// top returns about the largest eigenvalue that Â misses, from the latest products.
func (k *sketch) top() (top float64) {
	for j := max(0, k.rank()-2*max(2, k.width())); j < k.rank(); j++ {
		// The rest of the column lies along the earlier vectors, which Â has.
		top = max(top, k.columns[j][j]+floats.Norm(k.columns[j][j+1:], 2))
	}
	return top
}

// projection returns the lower triangle of VᵀAV + shift·I for the first vectors, with 0 for what is not known.
func (k *sketch) projection(size int, shift float64) []float64 {
	m := make([]float64, size*size)
	for j, column := range k.columns {
		for i := j; i < min(size, len(column)); i++ {
			m[i*size+j] = column[i]
		}
	}
	for j := range size {
		m[j*size+j] += shift
	}
	return m
}

// factor returns Cholesky's factor of T = QᵀAQ. A slight shift makes up for rounding, that of float32 if need be.
func (k *sketch) factor() ([]float64, error) {
	for _, shift := range []float64{floor / 100, 1e-6} {
		t := k.projection(k.rank(), shift*k.largest)
		if _, ok := dense.Cholesky(k.Env, t, k.rank()); ok {
			return t, nil
		}
	}
	return nil, errIndefinite
}

// least estimates the least eigenvalue of A by that of T, from inverse iteration.
func (k *sketch) least(t []float64) float64 {
	x, growth := slices.Repeat([]float64{1}, k.rank()), 1.0
	for range 12 {
		floats.Scale(1/floats.Norm(x, 2), x)
		dense.CholeskySolve(t, k.rank(), x)
		growth = floats.Norm(x, 2)
	}
	return max(1/growth, 100*floor*k.largest)
}

// residual returns that of the Galerkin solution in Q for the first probe, given the factor of T.
func (k *sketch) residual(t []float64) float64 {
	y, r := make([]float64, k.rank()), make([]float64, len(k.basis))
	y[0] = 1
	dense.CholeskySolve(t, k.rank(), y)
	for j, column := range k.columns {
		floats.AddScaled(r[:len(column)], y[j], column)
	}
	return floats.Norm(r[k.rank():], 2)
}
