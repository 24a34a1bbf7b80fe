package krylov_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/krylov"
)

func TestSuccessRestsOnTheTrueResidual(t *testing.T) {
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		x, _, err := solve(t, diagonal(1, 1), []float64{1, 1}, diagonal(1, 1e-12), s)
		require.NoError(t, err)
		assert.InDeltaSlice(t, []float64{1, 1}, x, 2e-8)
	})
}

func TestUnreachableToleranceStagnatesSoon(t *testing.T) {
	a, c := diffusion(1, 60, 1e3, 1e-6)
	b := noise(60, 1)
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		for _, s.Tolerance = range []float64{1e-14, 1e-300} {
			x, result, err := solve(t, a, b, c, s)
			require.ErrorIs(t, err, krylov.ErrStagnation)
			assert.ErrorIs(t, err, krylov.ErrNotConverged)
			assert.Less(t, result.Iterations, 600)
			assert.Less(t, result.Residual, 1e-6)
			assert.InEpsilon(t, residual(t, a, x, b), result.Residual, 1e-9)
		}
	})
}

func TestNothingToDo(t *testing.T) {
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		for _, s.Guess = range [][]float64{nil, {3, 1}} {
			x, result, err := solve(t, diagonal(1, 2), []float64{0, 0}, nil, s)
			require.NoError(t, err)
			assert.Equal(t, []float64{0, 0}, x)
			assert.Zero(t, result.Iterations)
			assert.Zero(t, result.Residual)
		}
		x, result, err := solve(t, diagonal(1, 2), []float64{3, 2}, nil, s)
		require.NoError(t, err)
		assert.Equal(t, s.Guess, x)
		assert.Zero(t, result.Iterations)
	})
}

func TestExactInOneStep(t *testing.T) {
	a, _ := diffusion(3, 3, 1, 1)
	var inverse mat.Dense
	require.NoError(t, inverse.Inverse(matrixOf(t, a)))
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		x, result, err := solve(t, diagonal(2, 2, 2), []float64{2, 4, 6}, nil, s)
		require.NoError(t, err)
		assert.InDeltaSlice(t, []float64{1, 2, 3}, x, 1e-14)
		assert.Equal(t, 1, result.Iterations)

		_, result, err = solve(t, a, noise(9, 1), dense{&inverse}, s)
		require.NoError(t, err)
		assert.Equal(t, 1, result.Iterations)
		assert.Equal(t, 2, result.Products, "one step and one verification")
	})
}

func TestScaleInvariance(t *testing.T) {
	a, c := diffusion(6, 7, 10, 0)
	b := centred(noise(42, 1))
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		s.NullSpace = krylov.Constants{}
		want, reference, err := solve(t, a, b, c, s)
		require.NoError(t, err)
		for _, fa := range []float64{1, 1e-16, 1e30, 1e-30} {
			for _, fb := range []float64{1, 1e30, 1e-30, 1e170, 1e-170} {
				x, result, err := solve(t, scaled(fa, a), floats.ScaleTo(make([]float64, 42), fb, b), c, s)
				require.NoError(t, err)
				assert.Equal(t, reference.Iterations, result.Iterations)
				floats.Scale(fa/fb, x)
				assert.InDeltaSlice(t, want, x, 1e-7)
			}
		}
	})
}

func TestSolutionOutOfRangeIsNoSuccess(t *testing.T) {
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		for _, f := range []float64{1e30, 1e-30} {
			_, _, err := solve(t, diagonal(f, f), filled(2, math.Pow(f, -10)), nil, s)
			assert.ErrorIs(t, err, krylov.ErrNotConverged)
		}
	})
}

func TestNullSpace(t *testing.T) {
	a, c := diffusion(1, 8, 1, 0)
	dipole := []float64{1, 0, 0, 0, -1, 0, 0, 0}
	for _, null := range []krylov.NullSpace{nil, span(filled(8, 1/math.Sqrt(8)))} {
		each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
			s.NullSpace, s.Guess = null, filled(8, 5)
			x, _, err := solve(t, a, dipole, c, s)
			require.NoError(t, err)
			assert.InDeltaSlice(t, []float64{1, 0.5, 0, -0.5, -1, -0.5, 0, 0.5}, x, 1e-12)

			x, result, err := solve(t, a, unit(8, 0), c, s)
			require.ErrorIs(t, err, krylov.ErrInconsistent)
			assert.InDelta(t, 1/math.Sqrt(8), result.Removed, 1e-14)
			assert.Less(t, residual(t, a, x, centred(unit(8, 0))), 1e-8)
			assert.InDelta(t, 0, floats.Sum(x), 1e-13)

			rounded := centred(noise(8, 1))
			for i, v := range rounded {
				rounded[i] = float64(float32(v))
			}
			_, _, err = solve(t, a, rounded, c, s)
			require.NoError(t, err)

			s.AcceptInconsistent = true
			offset := slices.Clone(dipole)
			floats.AddConst(1e11, offset)
			x, _, err = solve(t, a, offset, c, s)
			require.NoError(t, err)
			assert.InDelta(t, 1, x[0], 1e-4)

			x, result, err = solve(t, a, filled(8, 0.1), c, s)
			require.NoError(t, err)
			assert.Equal(t, filled(8, 0), x)
			assert.InDelta(t, 1, result.Removed, 1e-14)
		})
	}
}

func TestFalseNullSpaceIsNoSuccess(t *testing.T) {
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		s.NullSpace = krylov.Constants{}
		_, _, err := solve(t, diagonal(1, 2, 3), []float64{1, 0, -1}, nil, s)
		assert.ErrorIs(t, err, krylov.ErrNotConverged)
	})
}

func TestUndeclaredNullSpace(t *testing.T) {
	large, _ := diffusion(9, 9, 10, 0)
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		for _, a := range []krylov.Operator{diagonal(1, 0), diagonal(0, 0), large.Operator} {
			b := filled(a.Size(), 1)
			if a.Size() > 2 {
				b = noise(a.Size(), 1)
			}
			x, result, err := solve(t, a, b, nil, s)
			require.ErrorIs(t, err, krylov.ErrNotConverged)
			assert.NotErrorIs(t, err, krylov.ErrIndefiniteOperator)
			assert.InEpsilon(t, residual(t, a, x, b), result.Residual, 1e-6)
			leastSquares := math.Abs(floats.Sum(b)) / math.Sqrt(float64(len(b))) / floats.Norm(b, 2)
			assert.LessOrEqual(t, result.Residual, 1.01*max(leastSquares, slices.Min(result.History)))
		}
	})
}

func TestIndefinite(t *testing.T) {
	swap := dense{mat.NewDense(2, 2, []float64{0, 1, 1, 0})}
	each(t, cgMethods, func(t *testing.T, s *krylov.Settings) {
		for _, b := range [][]float64{{1, 1}, {1, 0.3}, {-0.3, 1}} {
			_, _, err := solve(t, diagonal(1, -1), b, nil, s)
			require.ErrorIs(t, err, krylov.ErrIndefiniteOperator)
			assert.NotErrorIs(t, err, krylov.ErrIndefinitePreconditioner)
			assert.ErrorContains(t, err, "MINRES")
		}
	})
	each(t, append(cgMethods, krylov.MINRES), func(t *testing.T, s *krylov.Settings) {
		for _, b := range [][]float64{{1, 0}, {1, 0.3}} {
			_, _, err := solve(t, diagonal(1, 2), b, swap, s)
			require.ErrorIs(t, err, krylov.ErrIndefinitePreconditioner)
			assert.ErrorContains(t, err, "GMRES")
		}
		_, _, err := solve(t, diagonal(-1, -2, -3), filled(3, 1), nil, s)
		assert.NoError(t, err, "negative definite")
		_, _, err = solve(t, diagonal(1, 2, 3), filled(3, 1), diagonal(-1, -3, -1), s)
		assert.NoError(t, err, "negative definite C")
	})
	each(t, append(gmresMethods, krylov.Auto, krylov.BiCGSTAB), func(t *testing.T, s *krylov.Settings) {
		_, _, err := solve(t, diagonal(1, -1, 3, 4), filled(4, 1), nil, s)
		assert.NoError(t, err)
		_, _, err = solve(t, diagonal(1, 2), unit(2, 0), swap, s)
		assert.NoError(t, err)
	})
}

func TestConvergenceIsTestedBeforeDefiniteness(t *testing.T) {
	// After one step r is about (0, 1e-17), and r·Cr about −1e-35.
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		_, result, err := solve(t, diagonal(1, 1), []float64{1, 1e-17}, diagonal(1, -0.1), s)
		require.NoError(t, err)
		assert.Equal(t, 1, result.Iterations)
	})
}

func TestLimitAndCallback(t *testing.T) {
	a, c := diffusion(5, 5, 10, 1)
	b := noise(25, 1)
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		s.Restart, s.MaxIterations = 2, 3
		_, silent, err := solve(t, a, b, c, s)
		require.ErrorIs(t, err, krylov.ErrIterationLimit)
		assert.Equal(t, 3, silent.Iterations)

		var seen []int
		s.Callback = func(p krylov.Progress) error { seen = append(seen, p.Iteration); return nil }
		_, watched, _ := solve(t, a, b, c, s)
		assert.Equal(t, silent, watched)
		assert.Equal(t, []int{1, 2, 3}, seen)

		enough := errors.New("enough")
		s.Callback = func(krylov.Progress) error { return enough }
		x, result, err := solve(t, a, b, c, s)
		assert.ErrorIs(t, err, enough)
		assert.ErrorIs(t, err, krylov.ErrStopped)
		assert.Equal(t, 1, result.Iterations)
		assert.InEpsilon(t, residual(t, a, x, b), result.Residual, 1e-12)

		ctx, cancel := context.WithCancel(t.Context())
		s.Callback = func(krylov.Progress) error { cancel(); return nil }
		result, err = krylov.Solve(ctx, x, a, b, c, s)
		assert.ErrorIs(t, err, context.Canceled)
		assert.Equal(t, krylov.Stopped, result.Reason)
		assert.Equal(t, 1, result.Iterations)
	})
}

func TestCyclicShiftStagnates(t *testing.T) {
	shift := function{25, func(dst, x []float64) error { copy(dst[1:], x); dst[0] = x[24]; return nil }}
	each(t, append(gmresMethods, krylov.Auto), func(t *testing.T, s *krylov.Settings) {
		s.Restart = 20
		_, result, err := solve(t, shift, unit(25, 0), nil, s)
		require.ErrorIs(t, err, krylov.ErrStagnation)
		assert.LessOrEqual(t, result.Iterations, 40)

		s.Restart = 25
		_, _, err = solve(t, shift, unit(25, 0), nil, s)
		assert.NoError(t, err)
	})
}

func TestFailureMidway(t *testing.T) {
	a, c := diffusion(5, 5, 10, 1)
	b := noise(25, 1)
	// An inner solve's failure must not pass for one of the outer solve.
	for _, failure := range []error{nil, krylov.ErrIndefiniteOperator} {
		each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
			calls := 0
			faulty := func(m described) described {
				calls = 0
				return described{traits: positive, Operator: function{25, func(dst, x []float64) error {
					if calls++; calls < 3 {
						return m.Apply(dst, x)
					}
					clear(dst)
					dst[7] = math.NaN()
					return failure
				}}}
			}
			verify := func(culprit string, result krylov.Result, err error) {
				assert.Equal(t, 3, calls)
				assert.Equal(t, krylov.Failed, result.Reason)
				assert.ErrorContains(t, err, culprit)
				if failure != nil {
					assert.ErrorIs(t, err, failure)
					return
				}
				assert.ErrorIs(t, err, krylov.ErrNotFinite)
				assert.ErrorContains(t, err, "index 7")
			}
			_, result, err := solve(t, faulty(a), b, c, s)
			verify("operator", result, err)
			_, result, err = solve(t, a, b, faulty(c), s)
			verify("preconditioner", result, err)
		})
	}
}

func TestBadInput(t *testing.T) {
	a, x, b := diagonal(1, 2), make([]float64, 2), []float64{1, 1}
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		try := func(x []float64, a krylov.Operator, b []float64, c krylov.Preconditioner, u krylov.Settings) error {
			u.Method = s.Method
			_, err := krylov.Solve(t.Context(), x, a, b, c, &u)
			return err
		}
		for _, v := range []float64{math.NaN(), math.Inf(-1)} {
			err := try(x, a, []float64{1, v}, nil, *s)
			assert.ErrorIs(t, err, krylov.ErrNotFinite)
			assert.ErrorContains(t, err, "index 1")
			assert.ErrorIs(t, try(x, diagonal(1, v), b, nil, *s), krylov.ErrNotFinite)
			assert.ErrorIs(t, try(x, a, b, nil, krylov.Settings{Guess: []float64{v, 0}}), krylov.ErrNotFinite)
			assert.ErrorIs(t, try(x, a, b, nil, krylov.Settings{Tolerance: v}), krylov.ErrInvalid)
		}
		assert.ErrorIs(t, try(x[:1], a, b, nil, *s), krylov.ErrShape)
		assert.ErrorIs(t, try(x, a, nil, nil, *s), krylov.ErrShape)
		assert.ErrorIs(t, try(x, a, b, diagonal(1), *s), krylov.ErrShape)
		assert.ErrorIs(t, try(nil, diagonal(), nil, nil, *s), krylov.ErrShape)
		assert.ErrorIs(t, try(x, a, b, nil, krylov.Settings{Guess: b[:1]}), krylov.ErrShape)
		assert.ErrorIs(t, try(b, a, b, nil, *s), krylov.ErrInvalid)
		assert.ErrorIs(t, try(x, nil, b, nil, *s), krylov.ErrInvalid)
		assert.ErrorIs(t, try(x, a, b, (*dense)(nil), *s), krylov.ErrInvalid)
		assert.ErrorIs(t, try(x, a, b, nil, krylov.Settings{Restart: -1}), krylov.ErrInvalid)
		assert.ErrorIs(t, try(x, a, b, nil, krylov.Settings{MaxIterations: -1}), krylov.ErrInvalid)
		assert.NoError(t, try(x, a, b, nil, krylov.Settings{Restart: math.MaxInt, Guess: filled(2, 1e200)}))
	})
}

func TestWorkspaceFullOfNaN(t *testing.T) {
	a, c := diffusion(5, 5, 10, 0)
	b, x := centred(noise(25, 1)), make([]float64, 25)
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		poison := true
		solver, err := krylov.NewSolver(a, function{25, func(dst, x []float64) error {
			if poison {
				copy(dst, filled(25, math.NaN()))
				return nil
			}
			return c.Apply(dst, x)
		}}, s)
		require.NoError(t, err)
		_, err = solver.Solve(t.Context(), x, b)
		require.ErrorIs(t, err, krylov.ErrNotFinite)
		poison = false
		_, err = solver.Solve(t.Context(), x, b)
		require.NoError(t, err)
		assert.Less(t, residual(t, a, x, b), 1e-8)
	})
}
