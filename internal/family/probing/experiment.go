package probing

import (
	"fmt"
	"slices"
	"sync"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// An Experiment draws pairs of an input of a basis and a target: (u, Au) forward, and
// backward (Au, ũ), where ũ is u less its part in the null space. All is in real form.
type Experiment struct {
	*vec.Env
	// Probes is q. Probe 0 is kept apart, to measure the misfit.
	Probes int
	// Rows and Cols are the shape of the basis.
	Rows, Cols int
	Backward   bool
	// Draw sets u to probe number i, Respond sets dst = Au, and Remove, if not nil, takes the null space out.
	Draw    func(u []float64, i int)
	Respond func(dst, u []float64) error
	Remove  func(u []float64) error

	// Earlier, if not nil, returns the white probes that were taken before. They stand for the first numbers.
	Earlier func() []inspect.Pair

	inputs, targets [][]float64 // the workspace of a batch of pairs
}

// reserve makes room for a batch of pairs.
func (e *Experiment) reserve(count int) {
	for len(e.inputs) < count {
		e.inputs, e.targets = append(e.inputs, e.Borrow(e.Cols)), append(e.targets, e.Borrow(e.Rows))
	}
}

// release hands the workspace on to the solver.
func (e *Experiment) release() {
	e.Return(slices.Concat(e.inputs, e.targets)...)
	e.inputs, e.targets = nil, nil
}

// Sample returns the pair of probe number i, which lasts until the next call of any method.
func (e *Experiment) Sample(i int) (input, target []float64, err error) {
	e.reserve(1)
	return e.inputs[0], e.targets[0], e.sample(e.inputs[0], e.targets[0], i)
}

func (e *Experiment) sample(input, target []float64, i int) error {
	u, v := input, target
	if e.Backward {
		u, v = target, input
	}
	if e.Earlier != nil && i < len(e.Earlier()) {
		e.Copy(u, e.Earlier()[i].U)
		e.Copy(v, e.Earlier()[i].V)
	} else {
		e.Draw(u, i)
		if err := e.Respond(v, u); err != nil {
			return err
		}
	}
	if e.Remove == nil {
		return nil
	}
	if err := e.Remove(u); err != nil {
		return err
	}
	return core.Finite(e.Env, "a probe without its null-space part", u, nil)
}

// Solve returns the least-squares coefficients of some real unknowns, which solve finds from the probes 1 to q.
func (e *Experiment) Solve(unknowns int, solve func() (lsq.Solution, error)) (lsq.Solution, error) {
	if e.Probes == 0 {
		return lsq.Solution{X: make([]float64, unknowns), Cond: func() float64 { return 1 }}, nil
	}
	solution, err := solve()
	if err != nil {
		return solution, err
	}
	if solution.Rank == 0 {
		return solution, fmt.Errorf("%w: the operator and the basis map every probe to zero", core.ErrInvalid)
	}
	if err := core.Finite(e.Alone(), "the list of coefficients", solution.X, nil); err != nil {
		return solution, fmt.Errorf("the fit overflowed: %w", err)
	}
	solution.Cond = sync.OnceValue(solution.Cond)
	return solution, nil
}

// Misfit returns the relative residual of a fit on probe 0. The fit must allow dst to be x.
func (e *Experiment) Misfit(fit func(dst, x []float64) error) (float64, error) {
	input, target, err := e.Sample(0)
	if err != nil {
		return 0, err
	}
	output := input
	if e.Rows != e.Cols {
		output = vec.New(e.Rows)
	}
	if err := fit(output, input); err != nil {
		return 0, err
	}
	e.AddScaled(output, -1, target)
	if norm := e.Norm(target); norm > 0 {
		return e.Norm(output) / norm, nil
	}
	return 0, nil
}

// MaxEntries is the most float64 in a stored matrix.
const MaxEntries = 1 << 28

// NewColumns returns room for a matrix, unless it is too large to store.
func NewColumns(rows, p int) ([][]float64, error) {
	if rows > MaxEntries/p {
		return nil, fmt.Errorf("%w: a matrix of %dx%d real numbers would have to be stored, and the limit is %d entries",
			core.ErrInvalid, rows, p, MaxEntries)
	}
	columns := make([][]float64, p)
	for i := range columns {
		columns[i] = vec.New(rows)
	}
	return columns, nil
}
