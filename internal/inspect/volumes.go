package inspect

import (
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// FromBalances returns the entries of a diffusion on cells of uneven sizes, given its balances,
// which are symmetric. They are its plainer system. Call [Entries.Refresh] whenever they are set.
func FromBalances(env *vec.Env, f *stencil.Faces) *Entries {
	n := f.Size
	identity := diagonalMatrix(slices.Repeat([]float64{1}, n))
	volumes, perVolume := *identity, vec.New(n)
	volumes.Values = vec.New(n)
	env.Range(n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			volumes.Values[i] = f.Volume(i)
			perVolume[i] = 1 / volumes.Values[i]
		}
	})
	inner := &Entries{Kernel: f, Mesh: f.Mesh, n: n, model: f, traits: krylov.Traits{Symmetric: true, Positive: true}}
	inner.Offer = core.Also(core.NewOffer(inner, inner.Kernel), inner)
	r := &reduced{
		inner: inner, direct: &stencil.Sparse{Start: make([]int, n+1), Width: n}, gather: &volumes, scatter: identity,
		steps: []string{"its rows are multiplied by the volumes of their cells to make it symmetric"},
	}
	kernel := stencil.Averaged{Faces: f, PerVolume: perVolume}
	reduction := &core.Reduction{Inner: inner, Direct: r.direct, Gather: r.gather, Scatter: r.scatter, Native: true}
	return &Entries{Kernel: kernel, Mesh: f.Mesh, Form: &core.Form{Reduction: reduction}, n: n, model: kernel, reduced: r}
}

// diagonalMatrix keeps the values.
func diagonalMatrix(values []float64) *stencil.Sparse {
	n := len(values)
	d := &stencil.Sparse{Start: make([]int, n+1), Columns: make([]int32, n), Values: values, Width: n}
	for i := range n {
		d.Start[i+1], d.Columns[i] = i+1, int32(i)
	}
	return d
}

// Refresh finds the null spaces of entries from [FromBalances].
func (e *Entries) Refresh(env *vec.Env) {
	r := e.reduced
	null := r.inner.Kernel.(*stencil.Faces).NullSpace(env)
	switch {
	case null == nil:
		e.Form.Null, e.Form.Range = nil, nil
	case null != r.inner.null:
		e.Form.Null, e.Form.Range = null, newLifted(env, null, r.gather, r.scatter)
	}
	r.inner.null = null
}

// Native reports whether the subject is one of our own operators that has a plainer system.
func (s *Subject) Native() bool {
	return s.entries != nil && s.entries.Form != nil && s.entries.Form.Reduction != nil && s.entries.Form.Native
}
