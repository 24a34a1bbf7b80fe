package inspect

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// Entries are a matrix in its best storage, with all that a few passes over it can prove.
// They are an operator themselves.
type Entries struct {
	core.Offer
	Kernel stencil.Kernel
	// Mesh is the grid that the entries fit, or nil.
	Mesh *mesh.Mesh
	// Form is nil if they tell a solver nothing.
	Form *core.Form

	n      int
	traits krylov.Traits
	null   krylov.NullSpace // of both A and Aᵀ
	model  stencil.Kernel   // what the families read: the kernel, mended
	// reduced describes the reduction of the form, if it has one.
	reduced *reduced
}

// Size returns the number of rows and columns.
func (e *Entries) Size() int { return e.n }

// KnownLayout says how processes share the rows.
func (e *Entries) KnownLayout() peers.Layout {
	if e.Mesh == nil {
		return peers.Layout{}
	}
	return e.Mesh.Layout()
}

// Apply sets dst = Ax. The two must not overlap.
func (e *Entries) Apply(dst, x []float64) error {
	e.Kernel.Apply(vec.Default.On(e.KnownLayout()), dst, x)
	return nil
}

// Traits reports Symmetric if A equals Aᵀ up to rounding, and Positive if it is also diagonally dominant.
func (e *Entries) Traits() krylov.Traits { return e.traits }

// NullSpace returns the one that A and Aᵀ share, or nil.
func (e *Entries) NullSpace() krylov.NullSpace { return e.null }

// An origin is where entries come from, which decides what to look for in them.
type origin int

const (
	fromUser   origin = iota // they may have been rounded, and disguised
	fromProbes               // they may be disguised, and carry the rounding of a few products
	fromUs                   // they are as plain as they will get
)

// FromCompressed checks and copies a user's matrix, given its rows, or its columns if flipped.
func FromCompressed[I int | int32](env *vec.Env, c Compressed[I], flipped bool) (*Entries, error) {
	if p := c.recognise(env); p != nil {
		if !flipped || p.Symmetric(env) {
			return fromPoints(env, p, nil, fromUser), nil
		}
		env.Return(p.Fields...)
	}
	n := len(c.Start) - 1
	if k := slices.IndexFunc(c.Columns, func(j I) bool { return j < 0 || int(j) >= n }); k >= 0 {
		next, _ := slices.BinarySearch(c.Start, k+1)
		line := map[bool]string{false: "row", true: "column"}[flipped]
		return nil, fmt.Errorf("%w: %s %d of the %dx%d matrix holds the index %d", core.ErrInvalid, line, next-1, n, n, c.Columns[k])
	}
	r := assemble(env, n, n, func(i int, visit func(column int, value float64)) {
		for k := c.Start[i]; k < c.Start[i+1]; k++ {
			visit(int(c.Columns[k]), c.Values[k])
		}
	})
	if flipped {
		r = r.Transpose()
	}
	if err := r.CheckFinite(env); err != nil {
		return nil, err
	}
	return fromSparse(env, r, fromUser), nil
}

func compressed(r *stencil.Sparse) Compressed[int32] {
	return Compressed[int32]{r.Start, r.Columns, r.Values}
}

func fromSparse(env *vec.Env, r *stencil.Sparse, o origin) *Entries {
	if p := compressed(r).recognise(env); p != nil {
		return fromPoints(env, p, nil, o)
	}
	longest := 0
	for i := range r.Size() {
		longest = max(longest, r.Start[i+1]-r.Start[i])
	}
	return (&Entries{Kernel: r, n: r.Size()}).analyse(env, r.Equal(r.Transpose()), slackOf(longest), o)
}

// fromPoints takes over a stencil. The mesh is the user's, or nil.
func fromPoints(env *vec.Env, p *stencil.Points, m *mesh.Mesh, o origin) *Entries {
	if m == nil {
		m = meshOfPattern(p.N[3-p.Dims:])
	}
	slack := slackOf(len(p.Offsets))
	if o == fromProbes {
		slack = max(slack, probedRounding/2)
	}
	return (&Entries{Kernel: p, Mesh: m, n: m.Size}).analyse(env, p.Symmetric(env), slack, o)
}

// meshOfPattern returns that of a stencil whose walls are yet to be found.
func meshOfPattern(shape []int) *mesh.Mesh {
	m := mesh.New(shape)
	for a, n := range shape {
		if n == 2 { // on which the entries cannot show a ring
			m = m.WithEnds(a, mesh.Neumann, mesh.Neumann)
		}
	}
	return m
}

// analyse completes entries whose kernel is a stencil of points or a sparse matrix.
func (e *Entries) analyse(env *vec.Env, symmetric bool, slack float64, o origin) *Entries {
	c, mended := takeCensus(env, e.Kernel, e.n, slack), false
	e.traits = krylov.Traits{Symmetric: symmetric, Positive: symmetric && c.negative == 0 && c.weak == 0} // by Gershgorin's theorem
	if e.model = e.Kernel; o == fromUser {
		if errors := roundingErrors(env, e.Kernel, e.n, c); errors != nil {
			e.model, mended = lessDiagonal(env, e.Kernel, errors), true
			c = takeCensus(env, e.model, e.n, slack)
		}
	}
	if o != fromUs {
		e.reduced = reduce(env, e, c, slack)
	}
	if f := e.asFaces(env, c, slack, !mended); f != nil {
		if e.model, e.null = f, f.NullSpace(env); c.negative > 0 {
			e.model = stencil.Negated{Faces: f}
		}
	} else {
		e.null = e.sharedNullSpace(env, c, slack)
	}
	form := core.Form{Null: e.null}
	if mended {
		twin := &Entries{Kernel: e.model, n: e.n, traits: e.traits, null: e.null}
		twin.Offer, form.Mended = core.NewOffer(twin, e.model), twin
	} else {
		e.Kernel = e.model
	}
	if e.reduced != nil {
		e.reduced.complete(env, &form)
	}
	if form != (core.Form{}) {
		e.Form = &form
	}
	e.Offer = core.Also(core.NewOffer(e, e.Kernel), e)
	return e
}

// KnownForm is Form, as a solver asks for it.
func (e *Entries) KnownForm() *core.Form { return e.Form }

// lessDiagonal returns a copy of a kernel, with a vector taken off its diagonal.
func lessDiagonal(env *vec.Env, k stencil.Kernel, d []float64) stencil.Kernel {
	if p, ok := k.(*stencil.Points); ok {
		mended := *p
		mended.Fields = slices.Clone(p.Fields)
		env.Combine(d, 1, p.Fields[0], -1, d)
		mended.Fields[0] = d
		return &mended
	}
	return assemble(env, len(d), len(d), func(i int, visit func(column int, value float64)) {
		k.Row(i, visit)
		visit(i, -d[i])
	})
}

// assemble is [stencil.Assemble] for rows of our own, whose columns are in range.
func assemble(env *vec.Env, n, width int, row func(i int, visit func(column int, value float64))) *stencil.Sparse {
	r, _ := stencil.Assemble(env, n, width, row)
	return r
}

// sharedNullSpace returns the span of the islands of a symmetric matrix whose rows all sum to 0.
// For any other it is the constants, if every row and column does.
func (e *Entries) sharedNullSpace(env *vec.Env, c census, slack float64) krylov.NullSpace {
	if env.Peers != nil {
		return e.constantsIfNull(env, c, slack)
	} else if !e.traits.Symmetric {
		if c.vanishing == e.n && takeCensus(env, stencil.Copy(env, e.model, e.n).Transpose(), e.n, slack).vanishing == e.n {
			return krylov.Constants{}
		}
		return nil
	}
	if c.vanishing == 0 {
		return nil
	}
	forest := joinRows(env, e.model, e.n)
	for i, sum := range rowSums(env, e.model, e.n, slack, vec.New(e.n)) {
		if sum != 0 {
			forest.Ground(i)
		}
	}
	return forest.NullSpace()
}

// rowSums sets dst to A·1, with 0 for each sum that is only rounding error. It may be the kernel's diagonal.
func rowSums(env *vec.Env, k stencil.Kernel, n int, slack float64, dst []float64) []float64 {
	core.ReduceRows(env, k, n, func(rows core.RowSizes, lo int) (nothing struct{}) {
		for i, d := range rows.Diagonal {
			sum, allowed := d+rows.Sum[i], slack*math.Abs(d)+slack*rows.Size[i]
			if dst[lo+i] = sum; math.Abs(sum) <= allowed && !math.IsInf(allowed, 0) {
				dst[lo+i] = 0
			}
		}
		return nothing
	}, func(nothing, _ struct{}) struct{} { return nothing })
	return dst
}

// asFaces returns the model, up to its sign, as a diffusion with no negative term, or nil if
// it is none. With spend, the faces take the memory of the points.
func (e *Entries) asFaces(env *vec.Env, c census, slack float64, spend bool) *stencil.Faces {
	p, ok := e.model.(*stencil.Points)
	if !ok || !e.traits.Symmetric || c.mixed > 0 || c.deficient > 0 || min(c.positive, c.negative) > 0 || !isStar(p.Offsets) {
		return nil
	}
	f, sign := &stencil.Faces{Mesh: e.Mesh}, math.Copysign(1, float64(c.positive-c.negative))
	var sums []float64
	if c.vanishing < env.Total(e.n) {
		sums = rowSums(env, p, e.n, slack, env.Borrow(e.n))
		env.Scale(sums, sign, sums)
	}
	spare := slices.Clone(p.Fields)
	for a, axis := range f.Whole().Axes {
		var up [3]int
		up[p.Place(a)] = 1
		k := slices.Index(p.Offsets, up)
		if k < 0 {
			f.Weight = append(f.Weight, vec.New(e.n))
			continue
		}
		w := p.Fields[k]
		if spare[k] = nil; !spend {
			w = env.Borrow(e.n)
		}
		env.Scale(w, -sign, p.Fields[k])
		if axis.Cells == 2 && axis.Wraps() { // whose one coupling stands in both cells
			env.Scale(w, 0.5, w)
		} else if axis.Cells == 2 {
			f.EachLine(a, func(_, last, _ int) { w[last] = 0 })
		}
		f.Weight = append(f.Weight, w)
	}
	if spend {
		env.Return(spare...)
	}
	findWalls(env, f, sums)
	f.Insulating = hasClosedFaces(env, f)
	return f
}

// hasClosedFaces reports whether a face between two cells has the weight 0.
func hasClosedFaces(env *vec.Env, f *stencil.Faces) bool {
	for a, axis := range f.Axes {
		closed := env.Alone().SumRange(f.Size, func(lo, hi int) (count float64) {
			if w := f.Weight[a][lo:hi]; simd.Min(w) <= 0 {
				for _, v := range w {
					if v == 0 {
						count++
					}
				}
			}
			return count
		})
		if env.Peers.Any(int(closed) > f.Size/axis.Cells*(axis.Cells-axis.InnerFaces()) || slices.Contains(f.Seams[mesh.Upper], 0)) {
			return true
		}
	}
	return false
}
