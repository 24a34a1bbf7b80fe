package inspect

import (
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

// reduceSlabs is [reduceStencil] among peers, which have no other way to undo a disguise. The box of
// the unknowns that stay has slabs of its own, so the transfers are no stored matrices.
func reduceSlabs(env *vec.Env, e *Entries, c census, slack float64) *reduced {
	p := e.model.(*stencil.Points)
	fixed := findFixed(env, p)
	t := newTrimming(env, p, fixed)
	inside := env.On(t.box.Layout())
	k := t.trimmed(env)
	s, ok := symmetriseStencil(inside, k, slack)
	if c.fixed == 0 && (!ok || s.jump <= 1+1e-10) || !ok && c.feeble > 0 {
		return nil
	} else if !ok {
		k = t.trimmed(env)
		s = evenWeights(inside, k.Size(), math.Copysign(1, inside.Sum(k.Fields[0])))
		for _, field := range k.Fields {
			inside.Mul(field, field, s.weights)
		}
	}
	t.weights = s.weights
	result := &reduced{defect: max(env.Peers.Greatest(fixed.defect), s.mismatch)}
	if s.jump > 1+1e-10 {
		result.steps = append(result.steps, rowsRescaled)
	}
	if c.fixed == 0 {
		result.inner = fromPoints(inside, k, t.box, fromUs)
		result.direct, result.gather = &stencil.Sparse{Start: make([]int, e.n+1), Width: e.n}, diagonalMatrix(s.weights)
		result.scatter = diagonalMatrix(slices.Repeat([]float64{1}, e.n))
		result.signs = diagonalMatrix(slices.Repeat([]float64{math.Copysign(1, s.weights[0])}, e.n))
		return result
	}
	t.fillHoles(env, k, env.Total(e.n)-c.fixed)
	result.inner, result.steps = fromPoints(inside, k, t.box, fromUs), append(result.steps, fixedRowsOut(c.fixed))
	result.definite = e.traits.Symmetric && c.negative == 0
	result.symmetric = result.definite
	result.onSlabs = &core.Reduction{Inner: result.inner, Direct: transfer(t.direct), Gather: transfer(t.gather), Scatter: transfer(t.scatter), Defect: result.defect}
	return result
}

// A transfer is a product between the unknowns of A and those of K, in the surroundings of A.
type transfer func(env *vec.Env, dst, x []float64)

func (t transfer) Apply(env *vec.Env, dst, x []float64) { t(env, dst, x) }

// A trimming takes the fixed values out of a stencil on slabs.
type trimming struct {
	*stencil.Points
	// inverse is one over the diagonal of a fixed value and otherwise 0. Free is 0 for those, and otherwise 1.
	inverse, free []float64
	// links are the entries of the other rows in the columns of the fixed values.
	links []fixedLink
	// The box holds the cells [lo, hi). Until it is shared anew, each rank has its own planes of it.
	box     *mesh.Mesh
	lo, hi  [3]int
	staged  peers.Layout
	weights []float64 // of the rows of K
}

type fixedLink struct {
	row   int
	cell  [3]int // of the column, which may lie a step beyond our slab
	value float64
}

func newTrimming(env *vec.Env, p *stencil.Points, fixed *elimination) *trimming {
	t, whole := &trimming{Points: p, inverse: vec.New(p.Size()), free: fixed.gain}, p.Whole()
	reach := slices.Repeat([]float64{math.Inf(-1)}, 6) // −lo and hi
	for i, d := range p.Fields[0] {
		if t.free[i] == 0 {
			t.inverse[i] = 1 / d
			continue
		}
		for a, at := range [3]int{p.Planes.Offset() + i/p.N[2]/p.N[1], i / p.N[2] % p.N[1], i % p.N[2]} {
			reach[a], reach[3+a] = max(reach[a], float64(-at)), max(reach[3+a], float64(at+1))
		}
	}
	env.Peers.Max(reach)
	for a, n := range whole {
		t.lo[a], t.hi[a] = int(-reach[a]), int(reach[3+a])
		if count := t.hi[a] - t.lo[a]; count < 3 || a == 0 && count < env.Peers.Size() {
			t.lo[a], t.hi[a] = 0, n
		}
	}
	planes, shape := peers.Layout{Peers: env.Peers}, make([]int, p.Dims)
	for _, start := range p.Planes.Starts {
		planes.Starts = append(planes.Starts, min(max(start, t.lo[0]), t.hi[0])-t.lo[0])
	}
	for a := range shape {
		shape[a] = t.hi[p.Place(a)] - t.lo[p.Place(a)]
	}
	box := meshOfPattern(shape)
	if t.staged = planes.Scaled(box.Axes[0].Stride, 1); len(slices.Compact(slices.Clone(planes.Starts))) < len(planes.Starts) {
		planes = peers.Even(env.Peers, shape[0])
	}
	t.box = box.Cut(planes)
	return t
}

// eachLine visits our lines of the box: where each starts in a field of A, and in our planes of the box.
func (t *trimming) eachLine(env *vec.Env, visit func(start, place, width int)) {
	first, width := t.Planes.Offset(), t.hi[2]-t.lo[2]
	t.EachLine(env, func(i, j, start int) {
		if i += first; i >= t.lo[0] && i < t.hi[0] && j >= t.lo[1] && j < t.hi[1] {
			visit(start+t.lo[2], ((i-max(first, t.lo[0]))*(t.hi[1]-t.lo[1])+j-t.lo[1])*width, width)
		}
	})
}

func (t *trimming) stage(env *vec.Env) []float64 {
	return env.Borrow(t.staged.Starts[env.Peers.Rank()+1] - t.staged.Offset())
}

// crop sets a field of K to that of A.
func (t *trimming) crop(env *vec.Env, dst, x []float64) {
	staged := t.stage(env)
	defer env.Return(staged)
	t.eachLine(env, func(start, place, width int) { copy(staged[place:][:width], x[start:]) })
	t.staged.Move(dst, staged, t.box.Layout())
}

// trimmed returns K, with nothing in the rows of the fixed values that lie inside the box. It sets the links.
func (t *trimming) trimmed(env *vec.Env) *stencil.Points {
	k, kept := stencil.NewPoints(t.box), env.Borrow(t.Size())
	defer env.Return(kept)
	k.Offsets, t.links = t.Offsets, nil
	for n, o := range t.Offsets {
		t.Shift(env, kept, t.free, o)
		for i, v := range t.Fields[n] {
			if v *= t.free[i]; kept[i] == 0 && v != 0 {
				t.links = append(t.links, fixedLink{i, [3]int{i/t.N[2]/t.N[1] + o[0], i/t.N[2]%t.N[1] + o[1], (i + o[2] + t.N[2]) % t.N[2]}, v})
			}
			kept[i] *= v
		}
		k.Fields = append(k.Fields, env.Borrow(k.Size()))
		t.crop(env, k.Fields[n], kept)
	}
	return k
}

// fillHoles gives each fixed value inside the box a row of a typical size, and no share of the right-hand side.
func (t *trimming) fillHoles(env *vec.Env, k *stencil.Points, staying int) {
	free := env.Borrow(k.Size())
	defer env.Return(free)
	t.crop(env, free, t.free)
	typical := env.Sum(k.Fields[0]) / float64(staying)
	for i, stays := range free {
		if stays == 0 {
			k.Fields[0][i], t.weights[i] = typical, 0
		}
	}
}

func (t *trimming) direct(env *vec.Env, dst, b []float64) { env.Mul(dst, t.inverse, b) }

// gather moves the fixed values to the right-hand side of the other rows.
func (t *trimming) gather(env *vec.Env, dst, b []float64) {
	values, rest := env.Borrow(len(b)), env.Borrow(len(b))
	defer env.Return(values, rest)
	t.direct(env, values, b)
	env.Copy(rest, b)
	lines := t.Lines(values)
	for _, l := range t.links {
		rest[l.row] -= l.value * lines.At(l.cell[0], l.cell[1])[l.cell[2]]
	}
	t.crop(env, dst, rest)
	env.Mul(dst, dst, t.weights)
}

func (t *trimming) scatter(env *vec.Env, dst, x []float64) {
	staged := t.stage(env)
	defer env.Return(staged)
	t.box.Layout().Move(staged, x, t.staged)
	env.Zero(dst)
	t.eachLine(env, func(start, place, width int) { simd.Mul(dst[start:][:width], staged[place:], t.free[start:]) })
}

// constantsIfNull is [Entries.sharedNullSpace] among peers, which look for no islands in a stencil that is no diffusion.
func (e *Entries) constantsIfNull(env *vec.Env, c census, slack float64) krylov.NullSpace {
	if c.vanishing < env.Total(e.n) {
		return nil
	}
	if p := e.model.(*stencil.Points); !e.traits.Symmetric {
		transpose := *p
		transpose.Fields = nil
		for k := range p.Fields {
			transpose.Fields = append(transpose.Fields, env.Borrow(e.n))
			p.Mirrored(env, transpose.Fields[k], k)
		}
		defer env.Return(transpose.Fields...)
		if takeCensus(env, &transpose, e.n, slack).vanishing < env.Total(e.n) {
			return nil
		}
	}
	return krylov.Constants{}
}
