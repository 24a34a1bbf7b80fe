package multigrid

import "github.com/matprobe/matprobe/internal/kernel/vec"

// A workspace has the vectors of one cycle.
type workspace struct {
	residual []float64   // shared by the levels
	x, b     [][]float64 // by level; the caller has those of the first
}

func (h *Hierarchy) newWorkspace(env *vec.Env) *workspace {
	n := len(h.levels)
	w := &workspace{env.Borrow(h.levels[0].rows), make([][]float64, n), make([][]float64, n)}
	var room []float64
	for k := 1; k < n; k++ {
		rows := h.levels[k].rows
		if len(room) < 2*rows {
			room = env.Borrow(max(2*rows, h.levels[0].rows))
		}
		w.x[k], w.b[k], room = room[:rows], room[rows:2*rows], room[2*rows:]
	}
	return w
}

// Apply sets dst = Cb by one V-cycle. The two are the same vector or disjoint.
func (h *Hierarchy) Apply(env *vec.Env, dst, b []float64) { h.run(env, h.cycle, dst, b) }

// ApplyTranspose sets dst = Cᵀb, on one core.
func (h *Hierarchy) ApplyTranspose(env *vec.Env, dst, b []float64) {
	h.run(env, h.transposedCycle, dst, b)
}

func (h *Hierarchy) run(env *vec.Env, cycle func(env *vec.Env, w *workspace, k int, x, b []float64), dst, b []float64) {
	w := h.workspaces.Get()
	defer h.workspaces.Put(w)
	if &dst[0] == &b[0] {
		if w.b[0] == nil {
			w.b[0] = vec.New(len(b))
		}
		b = w.b[0]
		env.Copy(b, dst)
	}
	cycle(env, w, 0, dst, b)
}

func (h *Hierarchy) cycle(env *vec.Env, w *workspace, k int, x, b []float64) {
	l := h.levels[k]
	l.forward(env, x, b)
	if l.transfer != nil {
		r := w.residual[:l.rows]
		l.residual(env, r, x)
		l.restrict(env, w.b[k+1], r)
		h.cycle(env, w, k+1, w.x[k+1], w.b[k+1])
		l.prolong(env, x, w.x[k+1])
	}
	l.backward(env, x, b)
}

// transposedCycle is the cycle of Aᵀ with the same P, whose rows are columns here.
func (h *Hierarchy) transposedCycle(env *vec.Env, w *workspace, k int, x, b []float64) {
	l := h.levels[k]
	r := w.residual[:l.rows]
	copy(r, b)
	for at, i := range l.point {
		x[i], r[i] = r[i]*l.inverse[at], 0
		columns, values := l.row(int32(at))
		subtractRow(r, x[i], columns, values)
	}
	if l.transfer != nil {
		l.restrict(env, w.b[k+1], r)
		h.transposedCycle(env, w, k+1, w.x[k+1], w.b[k+1])
		l.prolong(env, x, w.x[k+1])
	}
	copy(r, b)
	for at, i := range l.point {
		columns, values := l.tail(int32(at))
		subtractRow(r, x[i], columns, values)
	}
	for at := l.rows - 1; at >= 0; at-- {
		i := l.point[at]
		x[i] = r[i] * l.inverse[at]
		columns, values := l.head(int32(at))
		subtractRow(r, x[i], columns, values)
	}
}

func subtractRow(dst []float64, factor float64, columns []int32, values []float64) {
	for k, j := range columns {
		dst[j] -= factor * values[k]
	}
}
