package fft

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Transform takes a real field to its coefficients in an orthonormal basis: the
// products of one function of a [Kind] per axis. It is safe for concurrent use.
type Transform[T Float] struct {
	layout
	converters[T]
	rows       rowPass[T]
	columns    [2]*axis[T] // outer and middle
	planes     []int       // the table that gathers an outer panel
	ones       []T
	threads    int // the most that any of the peers has
	workspaces *vec.Pool[*workspace[T]]
}

// A workspace is what one thread needs.
type workspace[T Float] struct {
	lines, panel, scratch, tiles []T
	row                          []float64
	dots                         [2]float64
	env                          *vec.Env // of the transform under way
}

// A Mode is a basis function: its index m on each axis, and 0 on the absent ones.
type Mode [3]int

// NewTransform plans for a shape of 1 to 3 positive sizes. Nil kinds means periodic.
// If the surroundings have peers, they share the first axis that has several cells, and the spectrum too.
func NewTransform[T Float](env *vec.Env, shape []int, kinds []Kind) *Transform[T] {
	t := &Transform[T]{layout: newLayout(shape, kinds, cellLen[T](), env.Layout), converters: newConverters[T]()}
	lines, panel, scratch := 0, 0, t.cell
	for role := range t.columns {
		t.columns[role] = newAxis[T](t.length(role), t.kind[role], nil)
		scratch = max(scratch, t.columns[role].scratchLen())
	}
	if columns := t.columns[outer]; env.Peers != nil {
		columns.sources, columns.signs = order[T](t.kind[outer], t.height)
		scratch, t.threads = max(scratch, t.height*t.cell), int(env.Peers.Greatest(float64(env.Threads())))
	}
	if t.n[middle] > 1 || env.Peers != nil {
		panel, t.ones = t.height*t.cell, slices.Repeat([]T{1}, t.n[outer])
		for i := range t.n[outer] {
			t.planes = append(t.planes, i*t.planeStride)
		}
	}
	if t.hasLongRows() && t.kind[row].OnNodes() {
		t.rows, lines = newMirroredRows(env, t), t.n[row]
	} else if t.hasLongRows() {
		t.rows, lines = newLongRows(env, t), t.n[row]
	} else {
		rows, padded := newPanelRows(t), t.blocks*t.cell*t.cell
		t.rows, lines, panel = rows, t.pitch()*t.cell/2, max(panel, padded)
		scratch = max(scratch, rows.scratchLen())
		if t.kind[row] != Periodic {
			scratch = max(scratch, padded)
		}
	}
	create := func() *workspace[T] {
		return &workspace[T]{vec.Make[T](lines), vec.Make[T](panel), vec.Make[T](scratch), vec.Make[T](2 * t.cell * t.cell), vec.New(t.n[row]), [2]float64{}, nil}
	}
	t.workspaces = vec.NewPool(create)
	for range min(env.Threads(), 1+t.size()/(panel+lines)) {
		t.workspaces.Put(create())
	}
	return t
}

// pitch is the distance between the rows of workspace.lines: an odd number of cache lines.
func (l *layout) pitch() int { return l.blocks*l.cell + l.cell/2 }

// NewSpectrum returns room for the coefficients, with some padding.
func (t *Transform[T]) NewSpectrum() []T { return vec.Make[T](t.SpectrumLen()) }

// Index returns where a spectrum holds a mode. It is a sum of one term per axis. Peers need [Transform.Own].
func (t *Transform[T]) Index(m Mode) (index int) {
	for role, a := range t.axis {
		if a >= 0 {
			index += t.offset(role, m[a])
		}
	}
	return index
}

func (t *Transform[T]) offset(role, m int) int {
	switch role {
	case outer:
		return t.columns[outer].position(m) * t.planeStride
	case middle:
		return t.columns[middle].position(m) * t.cell
	}
	return t.rowOffset(m)
}

// Forward sets spectrum to the coefficients of x.
func (t *Transform[T]) Forward(env *vec.Env, spectrum []T, x []float64) {
	t.forwardPlanes(env, spectrum, &field[T]{values: x, factor: 1 / math.Sqrt(float64(t.size()))})
	t.eachOuterPanel(env, spectrum, nil, func(_ int, z, scratch []T) { t.columns[outer].forward(z, scratch) })
}

// Inverse sets x to the field with the given coefficients, and destroys them.
func (t *Transform[T]) Inverse(env *vec.Env, x []float64, spectrum []T) {
	t.eachOuterPanel(env, spectrum, nil, func(_ int, z, scratch []T) { t.columns[outer].inverse(z, scratch) })
	t.inversePlanes(env, spectrum, &field[T]{values: x, factor: 1 / math.Sqrt(float64(t.size()))})
}

// forwardPlanes transforms along the row and middle axes, a few planes at a time.
func (t *Transform[T]) forwardPlanes(env *vec.Env, spectrum []T, f *field[T]) {
	t.eachSlab(env, func(lo, hi int, w *workspace[T]) {
		for r, end := lo*t.n[middle], hi*t.n[middle]; r < end; r += t.cell {
			t.rows.forward(spectrum, f, r, min(t.cell, end-r), w)
		}
		t.eachMiddlePanel(spectrum, lo, hi, func(z []T) { t.columns[middle].forward(z, w.scratch) })
	})
}

// inversePlanes undoes forwardPlanes. It returns the inner products that the field asks for.
func (t *Transform[T]) inversePlanes(env *vec.Env, spectrum []T, f *field[T]) (dots [2]float64) {
	planes := t.planesPerTask()
	partial := make([][2]float64, par.Count(t.n[outer], planes))
	t.eachSlab(env, func(lo, hi int, w *workspace[T]) {
		t.eachMiddlePanel(spectrum, lo, hi, func(z []T) { t.columns[middle].inverse(z, w.scratch) })
		w.dots = [2]float64{}
		for r, end := lo*t.n[middle], hi*t.n[middle]; r < end; r += t.cell {
			t.rows.inverse(spectrum, f, r, min(t.cell, end-r), w)
		}
		partial[lo/planes] = w.dots
	})
	for _, p := range partial {
		dots[0], dots[1] = dots[0]+p[0], dots[1]+p[1]
	}
	if f.against != nil && t.shares.Peers != nil {
		sums := []float64{dots[0], dots[1]}
		t.shares.Peers.Sum(sums)
		return [2]float64(sums)
	}
	return dots
}

func (t *Transform[T]) eachSlab(env *vec.Env, body func(lo, hi int, w *workspace[T])) {
	planes := t.planesPerTask()
	t.eachTask(env, par.Count(t.n[outer], planes), func(i int, w *workspace[T]) {
		body(i*planes, min(t.n[outer], (i+1)*planes), w)
	})
}

func (t *Transform[T]) eachMiddlePanel(spectrum []T, lo, hi int, body func(z []T)) {
	for block := 0; block < t.blocks && t.n[middle] > 1; block++ {
		for plane := lo; plane < hi; plane++ {
			body(spectrum[block*t.blockStride+plane*t.planeStride:][:t.n[middle]*t.cell])
		}
	}
}

// outerPanel returns the number of the outer panel that holds a mode.
func (t *Transform[T]) outerPanel(m Mode) int {
	return t.kind[row].rowSlot(t.along(row, m), t.n[row])/t.cell*t.n[middle] + t.columns[middle].position(t.along(middle, m))
}

// along returns the index of a mode on the axis in a role.
func (l *layout) along(role int, m Mode) int {
	if l.axis[role] < 0 {
		return 0
	}
	return m[l.axis[role]]
}

// panelStart returns where the spectrum holds the first cell of an outer panel.
func (l *layout) panelStart(panel int) int {
	return panel/l.n[middle]*l.blockStride + panel%l.n[middle]*l.cell
}

// eachOuterPanel lets body change the listed outer panels, or all if the list is nil.
func (t *Transform[T]) eachOuterPanel(env *vec.Env, spectrum []T, list []int, body func(panel int, z, scratch []T)) {
	count := len(list)
	if list == nil {
		count = t.blocks * t.n[middle]
	}
	if t.shares.Peers != nil {
		t.eachSharedPanel(env, spectrum, list, count, body)
		return
	}
	batch := max(1, par.Block/(t.n[outer]*t.cell))
	t.eachTask(env, par.Count(count, batch), func(task int, w *workspace[T]) {
		for i := task * batch; i < min(count, (task+1)*batch); i++ {
			panel := i
			if list != nil {
				panel = list[i]
			}
			z := spectrum[t.panelStart(panel):]
			if t.planes == nil {
				body(panel, z[:t.blockStride], w.scratch)
				continue
			}
			t.columns[outer].Gather(w.panel, z, t.planes, t.ones, len(t.planes))
			body(panel, w.panel, w.scratch)
			t.columns[outer].Scatter(w.panel, z, t.planes, t.ones, len(t.planes))
		}
	})
}

func (t *Transform[T]) eachTask(env *vec.Env, n int, body func(i int, w *workspace[T])) {
	env.For(n, t.size()/t.shares.Peers.Size(), func(i int) {
		w := t.workspaces.Get()
		defer t.workspaces.Put(w)
		w.env = env
		body(i, w)
	})
}
