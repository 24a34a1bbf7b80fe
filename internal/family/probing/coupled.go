package probing

import (
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A coupledFit is the backward fit C = M·G for walls or for several unknowns in a cell, where the filter G
// has the order of the inverse, and M is an m×m matrix of stencils that vary smoothly.
type coupledFit struct {
	basis      *separable.Coupled
	components mesh.Components
	filter     *family.Inverse
}

func (p *Plan) fitCoupled(s *inspect.Subject, e *Experiment, bases []fft.Kind, filter *family.Inverse, equations int) (*family.Inverse, error) {
	m := s.Components.Len()
	if p.Basis != nil || p.Family != separable.Fourier {
		return nil, core.Unsuited("with walls or several unknowns in a cell it needs the Fourier basis")
	}
	basis, err := separable.NewCoupled(p.mesh, bases, m, p.sizes)
	if err == nil {
		e.Probes, err = p.Noise.Count(p.Probes, m*basis.Len(), equations)
	}
	if err != nil {
		return nil, err
	}
	f := coupledFit{basis, s.Components, filter}
	solution, err := e.Solve(m*basis.Len(), func() (lsq.Solution, error) { return f.solve(e) })
	if err != nil {
		return nil, err
	}
	blocks, transposes := basis.Blocks(s.Env, slices.Collect(slices.Chunk(solution.X, basis.Len())))
	filterTranspose := filter.Transpose
	if filterTranspose == nil {
		filterTranspose = filter.Apply
	}
	return fitted(&family.Inverse{
		Apply:     family.Chain(filter.Apply, f.mixer(func(p, q int) separable.Product { return blocks[p*m+q] })),
		Transpose: family.Chain(f.mixer(func(p, q int) separable.Product { return transposes[q*m+p] }), filterTranspose),
	}, e, solution)
}

// fields returns the components of x, in borrowed vectors.
func (f coupledFit) fields(env *vec.Env, x []float64) [][]float64 {
	fields := make([][]float64, f.components.Len())
	for k := range fields {
		fields[k] = env.Borrow(len(x) / len(fields))
		f.components.Gather(env, fields[k], x, k)
	}
	return fields
}

// solve fits each component of the probes apart. They share the matrix of the normal equations.
func (f coupledFit) solve(e *Experiment) (lsq.Solution, error) {
	env, grams, scale := e.Env, make([]*separable.Gram, f.components.Len()), 0.0
	for k := range grams {
		grams[k] = f.basis.NewGram()
	}
	for i := 1; i <= e.Probes; i++ {
		w, target, err := e.Sample(i)
		if err == nil {
			err = f.filter.Apply(env, w, w)
		}
		if err != nil {
			return lsq.Solution{}, err
		}
		if scale == 0 {
			scale = safeScale(env, w)
		}
		env.Scale(w, scale, w)
		fields, targets := f.fields(env, w), f.fields(env, target)
		shifted := f.basis.Shifted(env, fields)
		for k, g := range grams {
			g.Add(env, shifted, targets[k:k+1])
		}
		env.Return(slices.Concat(fields, targets, shifted)...)
	}
	env = env.Alone()
	factor := lsq.Factorize(env, f.basis.Len(), func() []float64 { return grams[0].Matrix(env) })
	solution := lsq.Solution{Rank: len(grams) * factor.Rank(), Cond: func() float64 { return factor.Cond(env.Detached()) }}
	for _, g := range grams {
		solution.X = append(solution.X, factor.Solve(env, g.RHS())...)
	}
	env.Scale(solution.X, scale, solution.X)
	return solution, nil
}

// mixer returns the product with a matrix of blocks.
func (f coupledFit) mixer(block func(p, q int) separable.Product) family.Product {
	return func(env *vec.Env, dst, x []float64) error {
		fields := f.fields(env, x)
		sum, term := env.Borrow(len(fields[0])), env.Borrow(len(fields[0]))
		defer env.Return(append(fields, sum, term)...)
		for p := range fields {
			block(p, 0)(env, sum, fields[0])
			for q := 1; q < len(fields); q++ {
				block(p, q)(env, term, fields[q])
				env.AddScaled(sum, 1, term)
			}
			f.components.Scatter(env, dst, sum, p)
		}
		return nil
	}
}
