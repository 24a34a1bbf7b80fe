package probe

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/separable"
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
	*prober[float64]
	normal separable.Normal
	// The filtered inputs and the targets are multiplied by these, to keep their products in range.
	inputScale, targetScale float64
	// targetNorm is that of all the scaled targets.
	targetNorm float64
	// held is the number of the first probe in the workspace, or 0.
	held int
}

func solveSeparable(p *prober[float64]) (lsq.Solution, error) {
	p.reserve(min(p.Probes, max(minBatch, batchEntries/p.rows)))
	f := &separableFit{prober: p, normal: p.separable.NewNormal()}
	err := f.eachBatch(func(ws, targets [][]float64) {
		f.normal.Add(ws, targets)
		for _, t := range targets {
			f.targetNorm = math.Hypot(f.targetNorm, vec.Norm(t))
		}
	})
	if err != nil {
		return lsq.Solution{}, err
	}
	solution, err := f.solve()
	if err == nil {
		vec.Scale(solution.X, f.inputScale/f.targetScale, solution.X)
	}
	return solution, err
}

func (f *separableFit) solve() (lsq.Solution, error) {
	p, rhs := f.basis.Len(), f.normal.RHS()
	overflow := false
	factor := lsq.Factorize(p, func() []float64 {
		matrix := f.normal.Matrix()
		for i := range p {
			overflow = overflow || !vec.IsFinite(matrix[i*(p+1)])
		}
		return matrix
	})
	if overflow {
		return lsq.Solution{}, fmt.Errorf("%w: the squares of the symbols of the basis overflow", check.ErrNotFinite)
	}
	solution := lsq.Solution{X: factor.Solve(rhs), Rank: factor.Rank(), Cond: factor.Cond}
	// ‖t − Lc‖² = ‖t‖² − cᵀLᵀt at the minimum.
	if total := f.targetNorm * f.targetNorm; total-vec.Dot(solution.X, rhs) >= closeFit*closeFit*total {
		return solution, nil
	}
	converged, err := factor.Refine(solution.X, f.gradient)
	if err != nil || converged && solution.Rank == p || float64(f.Probes*f.rows)*float64(p*p) > maxDenseWork {
		return solution, err
	}
	columns, err := newColumns[float64](f.Probes*f.rows, p)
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
	f.separable.Filter(w, w)
	if f.inputScale == 0 {
		f.inputScale, f.targetScale = safeScale(w), safeScale(target)
	}
	if f.inputScale != 1 || f.targetScale != 1 {
		vec.Scale(w, f.inputScale, w)
		vec.Scale(target, f.targetScale, target)
	}
	return nil
}

// safeScale returns a power of two that keeps the squares of v in range.
func safeScale(v []float64) float64 {
	if _, exponent := math.Frexp(vec.MaxAbs(v)); exponent < -64 || exponent > 64 {
		return math.Ldexp(1, -exponent)
	}
	return 1
}

// gradient returns Lᵀ(t − Lc).
func (f *separableFit) gradient(c []float64) ([]float64, error) {
	sum := f.separable.Sum(c, false)
	f.normal.Reset()
	err := f.eachBatch(func(ws, targets [][]float64) {
		residuals := make([][]float64, len(ws))
		for i, w := range ws {
			residuals[i] = vec.New(len(w))
			sum(residuals[i], w)
			vec.Combine(residuals[i], 1, targets[i], -1, residuals[i])
		}
		f.normal.Add(ws, residuals)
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
			term := f.separable.Sum(unit, false)
			for j, w := range ws {
				term(column[len(all)+j*f.rows:][:f.rows], w)
			}
		}
		all = append(all, slices.Concat(targets...)...)
	})
	if err != nil {
		return lsq.Solution{}, err
	}
	return lsq.SolveColumns(columns, all), nil
}
