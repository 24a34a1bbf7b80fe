package probe

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A gramFunc returns the real form of M = LᴴL for count inputs, which next sets in turn.
type gramFunc[T Scalar] func(count int, next func(x []T, i int) error) ([]float64, error)

func newGramFunc[T Scalar](env *vec.Env, b Basis[T]) (gramFunc[T], error) {
	if form, _ := checkBasis(b); form != nil {
		return any(separableGram(env, form)).(gramFunc[T]), nil
	}
	rows, cols := b.Dims()
	columns, err := newColumns[T](rows, b.Len())
	if err != nil {
		return nil, err
	}
	x := newVector[T](cols)
	return func(count int, next func(x []T, i int) error) ([]float64, error) {
		gram := make([]float64, len(columns)*len(columns))
		for i := range count {
			if err := next(x, i); err != nil {
				return nil, err
			}
			if err := setColumns(env, columns, 0, b, x); err != nil {
				return nil, err
			}
			lsq.AddGram(env, gram, columns)
		}
		return gram, nil
	}, nil
}

// separableGram weights the sines and cosines so that M is unitarily similar to that of the complex basis.
func separableGram(env *vec.Env, b *separable.Basis) gramFunc[float64] {
	const batch = 8
	normal, weights, p := b.NewNormal(), slices.Repeat(b.Weights(), b.Terms()), b.Len()
	var ws [][]float64
	return func(count int, next func(x []float64, i int) error) ([]float64, error) {
		for len(ws) < min(batch, count) {
			ws = append(ws, vec.New(b.Size()))
		}
		normal.Reset()
		for done := 0; done < count; done += batch {
			used := ws[:min(batch, count-done)]
			for i, w := range used {
				if err := next(w, done+i); err != nil {
					return nil, err
				}
				b.Filter(env, w, w)
			}
			normal.Add(env, used, used)
		}
		gram := normal.Matrix(env)
		for i := range p {
			for j := range i + 1 {
				gram[i*p+j] *= weights[i] * weights[j]
				gram[j*p+i] = gram[i*p+j]
			}
		}
		return gram, nil
	}
}

// expectedGram returns N for the BᵢA, as the sum of M over the n unit vectors or its
// mean over random ones. A nil a is the identity.
func expectedGram[T Scalar](env *vec.Env, a Operator[T], b Basis[T], n int, s ConditionSettings) ([]float64, error) {
	gramOf, err := newGramFunc(env, b)
	if err != nil {
		return nil, err
	}
	u, noise := newVector[T](n), &Settings{Noise: Rademacher, Seed: s.Seed}
	gram, err := gramOf(cmp.Or(s.Samples, n), func(x []T, i int) error {
		if s.Samples > 0 {
			draw(env, noise, u, i)
		} else {
			clear(u)
			u[i] = 1
		}
		if a == nil {
			copy(x, u)
			return nil
		}
		return respond(env, a, x, u)
	})
	if err != nil {
		return nil, err
	}
	env.Scale(gram, 1/float64(max(1, s.Samples)), gram)
	return gram, core.Finite(env, "the Gram matrix of the basis", gram, nil)
}

// side returns the number of rows of a square matrix.
func side(matrix []float64) int { return int(math.Round(math.Sqrt(float64(len(matrix))))) }

func diagonal(matrix []float64, i int) float64 { return matrix[i*(side(matrix)+1)] }

func eigenvalues(matrix []float64) []float64 {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(side(matrix), matrix), false) {
		return []float64{math.NaN()}
	}
	return eigen.Values(nil)
}

// conditionNumber returns that of a Gram matrix. For a large one it is an estimate.
func conditionNumber(env *vec.Env, gram []float64) float64 {
	const large, singular = 700, 1e-15
	if p := side(gram); p > large {
		factor := lsq.Factorize(env, p, func() []float64 { return slices.Clone(gram) })
		if factor.Rank() < p {
			return math.Inf(1)
		}
		return math.Pow(factor.Cond(env), 2)
	}
	values := eigenvalues(gram)
	if floats.Min(values) <= singular*floats.Max(values) {
		return math.Inf(1)
	}
	return floats.Max(values) / floats.Min(values)
}

// symmetricNorm returns the spectral norm. For a large matrix it is an estimate.
func symmetricNorm(env *vec.Env, matrix []float64) float64 {
	const large = 100
	p := side(matrix)
	if p <= large {
		values := eigenvalues(matrix)
		return max(-values[0], values[len(values)-1])
	}
	rows, product := slices.Collect(slices.Chunk(matrix, p)), make([]float64, p)
	return lsq.SpectralRadius(env, p, func(x []float64) {
		env.Dots(product, rows, x)
		copy(x, product)
	})
}

// Deviations returns independent samples of ‖M−N‖/‖N‖, where M = LᴴL in forward probing
// and N is its mean. Each has settings.Probes probes, and here the default is 1. As in
// [Conditioning], sines and cosines stand for the complex exponentials. Beyond 100 real
// unknowns the norms are estimates, good to about three digits.
func Deviations[T Scalar](b Basis[T], samples int, settings *Settings) ([]float64, error) {
	s := *cmp.Or(settings, &Settings{})
	return vec.SetUp(vec.From(s.Context), func(env *vec.Env) ([]float64, error) { return deviations(env, b, samples, s) })
}

func deviations[T Scalar](env *vec.Env, b Basis[T], samples int, s Settings) ([]float64, error) {
	form, err := checkBasis(b)
	if err != nil {
		return nil, err
	}
	s.Probes = cmp.Or(s.Probes, 1)
	if _, err := s.noise().Count(s.Probes, 1, 1); err != nil {
		return nil, err
	}
	if samples < 1 || samples > maxEntries {
		return nil, fmt.Errorf("%w: %d samples, want 1 to %d", core.ErrInvalid, samples, maxEntries)
	}
	expected, err := forwardExpectedGram(env, b, form)
	if err != nil {
		return nil, err
	}
	norm := symmetricNorm(env, expected)
	if !(norm > 0 && vec.IsFinite(norm)) {
		return nil, fmt.Errorf("%w: ‖N‖ is %v", core.ErrInvalid, norm)
	}
	share, work := samples, 0 // A user's basis gets one thread.
	if form != nil {
		share, work = par.Count(samples, 16), math.MaxInt32
	}
	deviations, errs := make([]float64, samples), make([]error, par.Count(samples, share))
	env.For(len(errs), work, func(task int) {
		errs[task] = sampleDeviations(env, deviations[task*share:min(samples, (task+1)*share)], task*share, b, &s, expected)
	})
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	floats.Scale(1/norm, deviations)
	return deviations, nil
}

// forwardExpectedGram returns N, in closed form if the basis is separable.
func forwardExpectedGram[T Scalar](env *vec.Env, b Basis[T], form *separable.Basis) ([]float64, error) {
	if form == nil {
		_, n := b.Dims()
		return expectedGram(env, nil, b, n, ConditionSettings{})
	}
	inXi, _ := form.InnerXi(env)
	var n mat.Dense
	n.Kronecker(mat.NewDense(form.Terms(), form.Terms(), inXi), mat.NewDense(form.Functions(), form.Functions(), form.InnerX(env)))
	return n.RawMatrix().Data, core.Finite(env, "the Gram matrix of the basis", n.RawMatrix().Data, nil)
}

// sampleDeviations sets dst to ‖M/q − N‖ for the samples that start at first.
func sampleDeviations[T Scalar](env *vec.Env, dst []float64, first int, b Basis[T], s *Settings, expected []float64) error {
	gramOf, err := newGramFunc(env, b)
	if err != nil {
		return err
	}
	for sample := range dst {
		gram, err := gramOf(s.Probes, func(u []T, i int) error {
			draw(env, s, u, 1+(first+sample)*s.Probes+i)
			return nil
		})
		if err != nil {
			return err
		}
		env.Combine(gram, 1/float64(s.Probes), gram, -1, expected)
		dst[sample] = symmetricNorm(env, gram)
	}
	return nil
}
