package spectral

import (
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// Blur is a Gaussian blur whose width varies from cell to cell: a blend of a few uniform
// blurs, by polynomial interpolation in the logarithm of the width.
type Blur struct {
	waves    *waves
	nodes    chebyshevNodes
	blurs    []multiplier // one for each node
	position []float64    // of each cell's log w in [−1, 1], never on a node
	norm     []float64    // makes each cell's shares add up to 1
}

// NewBlur returns the blur on a periodic mesh whose symbol errs by at most the tolerance.
func NewBlur(env *vec.Env, m *mesh.Mesh, width []float64, tolerance float64) (*Blur, error) {
	w := newWaves(env, m)
	widths, err := newWidthRange(width, w, tolerance)
	if err != nil {
		return nil, err
	}
	f := &Blur{waves: w, nodes: widths.nodes(tolerance)}
	for _, node := range f.nodes.at {
		deviation := widths.width(node)
		f.blurs = append(f.blurs, w.newMultiplier(func(_, _ int, k float64) complex128 {
			return complex(gaussian(deviation*k), 0)
		}))
	}
	f.position, f.norm = vec.New(len(width)), vec.New(len(width))
	env.Range(len(width), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			f.position[i], f.norm[i] = f.nodes.locate(widths.position(width[i]))
		}
	})
	return f, nil
}

// Uniform reports whether the width is the same everywhere.
func (f *Blur) Uniform() bool { return len(f.blurs) == 1 }

// Apply sets dst = Ax.
func (f *Blur) Apply(env *vec.Env, dst, x []float64) {
	work := f.waves.begin(env)
	defer f.waves.work.Put(work)
	f.waves.Forward(env, work.input, x)
	env.Zero(dst)
	for node, blur := range f.blurs {
		f.waves.filter(work.field, blur, work)
		f.addShare(env, dst, node, work.field)
	}
}

// ApplyTranspose sets dst = Aᵀx.
func (f *Blur) ApplyTranspose(env *vec.Env, dst, x []float64) {
	work := f.waves.begin(env)
	defer f.waves.work.Put(work)
	clear(work.sum)
	for node, blur := range f.blurs {
		env.Zero(work.field)
		f.addShare(env, work.field, node, x)
		f.waves.gather(work.field, blur, work)
	}
	f.waves.Inverse(env, dst, work.sum)
}

// addShare adds to dst the product of x with a node's Lagrange polynomial.
func (f *Blur) addShare(env *vec.Env, dst []float64, node int, x []float64) {
	at, weight := f.nodes.at[node], f.nodes.weight[node]
	env.Range(len(dst), func(lo, hi int) {
		out, in, norm := dst[lo:hi], x[lo:hi], f.norm[lo:hi]
		for i, position := range f.position[lo:hi] {
			out[i] += weight * norm[i] / (position - at) * in[i]
		}
	})
}
