package probing

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

const (
	// A batch of probes shares one pass over the grid. It has minBatch of them, or
	// more if those fit in batchEntries numbers.
	minBatch     = 4
	batchEntries = 1 << 22
	// Below this relative residual, the rounding of the normal equations may
	// matter beside what the basis cannot represent.
	closeFit = 1e-3
	// maxDenseWork bounds the rows·p² of a QR factorisation as a last resort.
	maxDenseWork = 1 << 30
)

// A separableFit solves the normal equations without forming L.
type separableFit struct {
	*Experiment
	basis  *separable.Basis
	normal separable.Normal
	// The filtered inputs and the targets are multiplied by these, to keep their products in range.
	inputScale, targetScale float64
	// targetNorm is that of all the scaled targets.
	targetNorm float64
	// held is the number of the first probe in the workspace, or 0.
	held int
}

// Fit returns the least-squares coefficients in a separable basis.
func (e *Experiment) Fit(b *separable.Basis) (lsq.Solution, error) {
	return e.Solve(b.Len(), (&separableFit{Experiment: e, basis: b, normal: b.NewNormal()}).run)
}

func (f *separableFit) run() (lsq.Solution, error) {
	f.reserve(min(f.Probes, max(minBatch, batchEntries/f.Total(f.Rows))))
	err := f.eachBatch(func(ws, targets [][]float64) {
		f.normal.Add(f.Env, ws, targets)
		for _, t := range targets {
			f.targetNorm = math.Hypot(f.targetNorm, f.Norm(t))
		}
	})
	if err != nil {
		return lsq.Solution{}, err
	}
	solution, err := f.solve()
	if err == nil {
		f.Scale(solution.X, f.inputScale/f.targetScale, solution.X)
	}
	return solution, err
}

func (f *separableFit) solve() (lsq.Solution, error) {
	env, p, rhs := f.Alone(), f.basis.Len(), f.normal.RHS()
	overflow := false
	factor := lsq.Factorize(env, p, func() []float64 {
		matrix := f.normal.Matrix(env)
		for i := range p {
			overflow = overflow || !vec.IsFinite(matrix[i*(p+1)])
		}
		return matrix
	})
	if overflow {
		return lsq.Solution{}, fmt.Errorf("%w: the squares of the symbols of the basis overflow", core.ErrNotFinite)
	}
	solution := lsq.Solution{X: factor.Solve(env, rhs), Rank: factor.Rank(), Cond: func() float64 { return factor.Cond(env) }}
	// ‖t − Lc‖² = ‖t‖² − cᵀLᵀt at the minimum.
	if total := f.targetNorm * f.targetNorm; total-env.Dot(solution.X, rhs) >= closeFit*closeFit*total {
		return solution, nil
	}
	converged, err := factor.Refine(env, solution.X, f.gradient)
	if err != nil || converged && solution.Rank == p || f.Peers != nil || float64(f.Probes*f.Rows)*float64(p*p) > maxDenseWork {
		return solution, err
	}
	columns, err := NewColumns(f.Probes*f.Rows, p)
	if err != nil {
		return solution, nil // L is too large to store, so the refined solution stands.
	}
	return f.solveDense(columns)
}

// eachBatch visits the filtered and scaled pairs. It probes anew unless one batch holds them all.
func (f *separableFit) eachBatch(visit func(ws, targets [][]float64)) error {
	for first := 1; first <= f.Probes; first += len(f.inputs) {
		count := min(len(f.inputs), f.Probes+1-first)
		for i := 0; i < count && f.held != first; i++ {
			if err := f.prepare(f.inputs[i], f.targets[i], first+i); err != nil {
				return err
			}
		}
		f.held = first
		visit(f.inputs[:count], f.targets[:count])
	}
	return nil
}

func (f *separableFit) prepare(w, target []float64, i int) error {
	if err := f.sample(w, target, i); err != nil {
		return err
	}
	f.basis.Filter(f.Env, w, w)
	if f.inputScale == 0 {
		f.inputScale, f.targetScale = safeScale(f.Env, w), safeScale(f.Env, target)
	}
	if f.inputScale != 1 || f.targetScale != 1 {
		f.Scale(w, f.inputScale, w)
		f.Scale(target, f.targetScale, target)
	}
	return nil
}

// safeScale returns a power of two that keeps the squares of v in range.
func safeScale(env *vec.Env, v []float64) float64 {
	if _, exponent := math.Frexp(env.MaxAbs(v)); exponent < -64 || exponent > 64 {
		return math.Ldexp(1, -exponent)
	}
	return 1
}

// gradient returns Lᵀ(t − Lc).
func (f *separableFit) gradient(c []float64) ([]float64, error) {
	sum := f.basis.Sum(f.Env, c, false)
	f.normal.Reset()
	err := f.eachBatch(func(ws, targets [][]float64) {
		residuals := make([][]float64, len(ws))
		for i, w := range ws {
			residuals[i] = vec.New(len(w))
			sum(f.Env, residuals[i], w)
			f.Combine(residuals[i], 1, targets[i], -1, residuals[i])
		}
		f.normal.Add(f.Env, ws, residuals)
	})
	return f.normal.RHS(), err
}

// solveDense forms L, for a close fit whose rank the normal equations cannot settle.
func (f *separableFit) solveDense(columns [][]float64) (lsq.Solution, error) {
	var all []float64
	err := f.eachBatch(func(ws, targets [][]float64) {
		for i, column := range columns {
			unit := make([]float64, len(columns))
			unit[i] = 1
			term := f.basis.Sum(f.Env, unit, false)
			for j, w := range ws {
				term(f.Env, column[len(all)+j*f.Rows:][:f.Rows], w)
			}
		}
		all = append(all, slices.Concat(targets...)...)
	})
	if err != nil {
		return lsq.Solution{}, err
	}
	return lsq.SolveColumns(f.Env, columns, all), nil
}
