package green

import (
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A Plan holds the transforms of a mesh, each planned when it is first needed.
type Plan struct {
	mesh   *mesh.Mesh
	single bool
	narrow *fft.Transform[float32]
	wide   *fft.Transform[float64]
}

// NewPlan returns the plan of a mesh. With single, it works in float32 where that is safe.
func NewPlan(m *mesh.Mesh, single bool) *Plan { return &Plan{mesh: m, single: single} }

// Options are the variations on G.
type Options struct {
	// Scale, if not nil, is the diagonal S in S·G·S. In float64 it is kept, not copied.
	Scale []float64
	// Single works in float32 inside, if the Laplacian fits it.
	Single bool
	// Block, if not nil, replaces G on the Modes, which include any null mode:
	// it maps their coefficients, in place, to those of the result.
	Block func(coefficients []float64)
	Modes []fft.Mode
}

// An Operator is the pseudoinverse G of a Laplacian: one fused transform pair. It is
// safe for concurrent use.
type Operator struct {
	apply func(env *vec.Env, dst, x []float64, size float64, against []float64) [2]float64
	// Single tells whether it works in float32.
	Single bool
}

// Invert returns the pseudoinverse of a Laplacian on the plan's mesh.
func (p *Plan) Invert(env *vec.Env, l stencil.Laplacian, o Options) *Operator {
	if o.Block == nil && l.Eigenvalue(fft.Mode{}) == 0 {
		o.Modes, o.Block = []fft.Mode{{}}, func(c []float64) { clear(c) }
	}
	if !o.Single || !fitsSingle(l) {
		f := newFilter(env, &p.wide, p.mesh, l, o, 1e-20)
		f.Scale = o.Scale
		return &Operator{f.Apply, false}
	}
	f := newFilter(env, &p.narrow, p.mesh, l, o, 1e-10)
	if o.Scale != nil {
		largest := env.MaxAbs(o.Scale)
		f.Scale, _ = vec.BorrowAs[float32](env, len(o.Scale))
		f.Factor = f.Factor * largest * largest
		env.Range(len(f.Scale), func(lo, hi int) { simd.Narrow(f.Scale[lo:hi], 1/largest, o.Scale[lo:]) })
	}
	return &Operator{f.Apply, true}
}

// newFilter adds to the shift a part of the least eigenvalue, too little to show, so that it never divides by 0.
func newFilter[T fft.Float](env *vec.Env, t **fft.Transform[T], m *mesh.Mesh, l stencil.Laplacian, o Options, part float64) *fft.Filter[T] {
	if *t == nil {
		*t = fft.NewTransform[T](env, m.Whole().Shape, m.Bases())
	}
	least, most := l.Bounds()
	return (*t).NewFilter(fft.Divisor{Constant: l.Shift + part*least, Term: l.AxisEigenvalue, Greatest: most}, o.Modes, o.Block)
}

// fitsSingle reports whether float32's rounding error in Gx stays well below x after
// the Laplacian has amplified it. A square grid fits up to about 10000 cells a side.
func fitsSingle(l stencil.Laplacian) bool {
	least, most := l.Bounds()
	return most < 2e7*least
}

// Apply sets dst = S·G·S·x. The two may be the same vector.
func (g *Operator) Apply(env *vec.Env, dst, x []float64) {
	size := 1.0
	if g.Single {
		size = env.MaxAbs(x)
	}
	g.apply(env, dst, x, size, nil)
}

// Inverse returns G as a preconditioner.
func (g *Operator) Inverse(details func() string) *family.Inverse {
	return &family.Inverse{
		Traits: family.Definite(g.Single), Apply: core.Infallible(g.Apply), Details: details,
		Replace: func(env *vec.Env, dst, x []float64, norm float64) (withX, withOld float64) {
			dots := g.apply(env, dst, x, norm, x)
			return dots[0], dots[1]
		},
	}
}
