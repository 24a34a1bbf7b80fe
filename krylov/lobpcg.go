package krylov

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/vec"
)

// columnWeights estimates one over the squared norm of each column of M, as the
// mean of (Mᵀu)² over noise u. It returns nil if the columns are so alike, or so
// near to zero, that weighting them cannot help.
func (e *estimator) columnWeights(transpose linearMap) ([]float64, error) {
	const probes = 48
	squares, u, v := vec.New(e.n), vec.New(e.n), vec.New(e.n)
	for k := range uint64(probes) {
		vec.Rademacher(u, e.settings.Seed, 4+k)
		if err := transpose(v, u); err != nil {
			return nil, err
		}
		vec.MulAdd(squares, v, v)
	}
	least, most := floats.Min(squares), floats.Max(squares)
	if !(most > 1e3*least && least > epsilon*most) {
		return nil, nil
	}
	for i, square := range squares {
		squares[i] = least / square
	}
	return squares, nil
}

// A direction is a vector v together with its image Mv.
type direction struct{ v, image []float64 }

func newDirection(n int) direction { return direction{vec.New(n), vec.New(n)} }

// combine sets d = a·d + b·other.
func (d direction) combine(a, b float64, other direction) {
	vec.Combine(d.v, a, d.v, b, other.v)
	vec.Combine(d.image, a, d.image, b, other.image)
}

// lobpcg minimises ‖Mx‖/‖x‖ off the null space by Knyazev's locally optimal
// preconditioned conjugate gradients, with a diagonal preconditioner for MᵀM. Each
// step searches the span of x, its weighted gradient w and the last step p. It
// gives up below floor.
func (e *estimator) lobpcg(apply, transpose linearMap, weights []float64, floor float64) (smallest float64, settled bool, _ error) {
	x, w, p := newDirection(e.n), newDirection(e.n), newDirection(e.n)
	precondition := func(d direction) error {
		vec.Mul(d.v, d.v, weights)
		if err := e.project(d.v); err != nil {
			return err
		}
		vec.Scale(d.v, 1/vec.Norm(d.v), d.v)
		return apply(d.image, d.v)
	}
	vec.Gaussian(x.v, e.settings.Seed, 3)
	if err := precondition(x); err != nil {
		return 0, false, err
	}
	basis := []direction{x, w}
	for range e.settings.MaxIterations {
		if err := transpose(w.v, x.image); err != nil {
			return 0, false, err
		}
		lambda := vec.Dot(x.image, x.image) // x has norm 1
		residual, _ := vec.AddScaledNormSum(w.v, -lambda, x.v)
		if !vec.IsFinite(residual) {
			return 0, false, blame("a product", w.v)
		}
		if settled = residual <= 2*e.settings.Tolerance*lambda; settled || lambda < floor*floor {
			break
		}
		if err := precondition(w); err != nil {
			return 0, false, err
		}
		c, ok := leastCombination(basis)
		switch {
		case ok:
			p.combine(c[2], c[1], w)
			x.combine(c[0], 1, p)
			basis = []direction{x, w, p}
		case len(basis) == 3:
			basis = basis[:2]
		default:
			return math.Sqrt(lambda), false, nil
		}
	}
	smallest = vec.Norm(x.image)
	return smallest, settled && smallest > floor, nil
}

// leastCombination returns the unit vector of least image in the span of up to
// three directions, as its coefficients. It fails if they are dependent.
func leastCombination(basis []direction) (c [3]float64, ok bool) {
	k := len(basis)
	gram, imageGram := mat.NewSymDense(k, nil), mat.NewSymDense(k, nil)
	for i, a := range basis {
		for j, b := range basis[:i+1] {
			gram.SetSym(i, j, vec.Dot(a.v, b.v))
			imageGram.SetSym(i, j, vec.Dot(a.image, b.image))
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
	if vec.FirstNonFinite(reduced.RawMatrix().Data) >= 0 || !eigen.Factorize(mat.NewSymDense(k, reduced.RawMatrix().Data), true) {
		return c, false
	}
	eigen.VectorsTo(&vectors)
	y := mat.NewVecDense(k, c[:k])
	y.MulVec(&inverse, vectors.ColView(k-1))
	y.ScaleVec(1/math.Sqrt(mat.Inner(y, gram, y)), y)
	return c, true
}
