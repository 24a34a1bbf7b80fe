package krylov

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A direction is a vector v together with its image Mv.
type direction struct{ v, image []float64 }

func newDirection(n int) direction { return direction{vec.New(n), vec.New(n)} }

// combine sets d = a·d + b·other.
func (d direction) combine(env *vec.Env, a, b float64, other direction) {
	env.Combine(d.v, a, d.v, b, other.v)
	env.Combine(d.image, a, d.image, b, other.image)
}

// descend lowers ‖Mx‖²/‖x‖² off the null space until it all but stops falling, and
// returns it. This is Knyazev's locally optimal preconditioned conjugate gradient
// method: each step searches the span of x, its weighted gradient w and the last
// step p.
func (s *weightedSearch) descend() (lambda float64, _ error) {
	const window = 40
	x, w, p := s.x, s.w, s.p
	if err := s.normalize(x); err != nil {
		return 0, err
	}
	basis, earlier := []direction{x, w}, math.Inf(1)
	for k := 1; ; k++ {
		lambda = s.Dot(x.image, x.image)
		if k%window == 0 {
			if lambda > (1-s.settings.Tolerance/20)*earlier {
				return lambda, nil
			}
			earlier = lambda
		}
		if lambda < s.floor || !s.spend(lambda) {
			return lambda, nil
		}
		if err := s.transpose(w.v, x.image); err != nil {
			return 0, err
		}
		residual, _ := s.AddScaledNormSum(w.v, -lambda, x.v)
		if !vec.IsFinite(residual) {
			return 0, blame(s.Env, "a product", w.v)
		}
		if residual <= s.settings.Tolerance*lambda {
			return lambda, nil
		}
		s.Mul(w.v, w.v, s.weights)
		if err := s.normalize(w); err != nil {
			return 0, err
		}
		c, ok := leastCombination(s.Env, basis)
		if !ok {
			return lambda, nil
		}
		p.combine(s.Env, c[2], c[1], w)
		x.combine(s.Env, c[0], 1, p)
		basis = []direction{x, w, p}
	}
}

// normalize makes d a unit vector off the null space, and sets its image.
func (s *weightedSearch) normalize(d direction) error {
	if err := s.project(d.v); err != nil {
		return err
	}
	s.Scale(d.v, 1/s.Norm(d.v), d.v)
	return s.apply(d.image, d.v)
}

// leastCombination returns the unit vector of least image in the span of up to
// three directions, as its coefficients. It fails if they are dependent.
func leastCombination(env *vec.Env, basis []direction) (c [3]float64, ok bool) {
	k := len(basis)
	gram, imageGram := mat.NewSymDense(k, nil), mat.NewSymDense(k, nil)
	for i, a := range basis {
		for j, b := range basis[:i+1] {
			gram.SetSym(i, j, env.Dot(a.v, b.v))
			imageGram.SetSym(i, j, env.Dot(a.image, b.image))
		}
	}
	// With imageGram = UᵀU, c = U⁻¹y for the top eigenvector y of U⁻ᵀ·gram·U⁻¹.
	var cholesky mat.Cholesky
	if !cholesky.Factorize(imageGram) {
		return c, false
	}
	var inverse mat.TriDense
	cholesky.UTo(&inverse)
	if !(gonum.Implementation{}).Dtrtri(blas.Upper, blas.NonUnit, k, inverse.RawTriangular().Data, k) {
		return c, false
	}
	var reduced, vectors mat.Dense
	reduced.Product(inverse.T(), gram, &inverse)
	var eigen mat.EigenSym
	if env.FirstNonFinite(reduced.RawMatrix().Data) >= 0 || !eigen.Factorize(mat.NewSymDense(k, reduced.RawMatrix().Data), true) {
		return c, false
	}
	eigen.VectorsTo(&vectors)
	y := mat.NewVecDense(k, c[:k])
	y.MulVec(&inverse, vectors.ColView(k-1))
	y.ScaleVec(1/math.Sqrt(mat.Inner(y, gram, y)), y)
	return c, true
}
