package spectral

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// waves is the Fourier domain of a periodic grid, as the operators that are
// defined by a symbol use it. Axes of one cell are put in front to make three.
type waves struct {
	*fft.Plan
	// number holds 2πξ for each index of a spectrum along each axis.
	number [3][]float64
	work   *vec.Pool[*waveWork]
}

// waveWork is the workspace of one product.
type waveWork struct {
	*vec.Env
	input, term, sum []complex128
	field            []float64
}

// begin lends a workspace, which goes back to w.work.
func (w *waves) begin(env *vec.Env) *waveWork {
	work := w.work.Get()
	work.Env = env
	return work
}

func newWaves(env *vec.Env, g *mesh.Mesh) *waves {
	w := &waves{Plan: fft.NewPlan(env, g.Shape), number: [3][]float64{{0}, {0}, {0}}}
	for a, n := range g.Shape {
		number := make([]float64, n)
		for i := range number {
			xi := i
			if 2*i > n {
				xi -= n
			}
			number[i] = 2 * math.Pi * float64(xi) / float64(n) / g.Axes[a].Width
		}
		w.number[3-len(g.Axes)+a] = number
	}
	w.number[2] = w.number[2][:len(w.number[2])/2+1]
	w.work = vec.NewPool(func() *waveWork {
		m := w.SpectrumLen()
		return &waveWork{nil, make([]complex128, m), make([]complex128, m), make([]complex128, m), vec.New(g.Size)}
	})
	return w
}

// eachRow visits the rows [lo, hi) of a spectrum, with their indices on the first two axes.
func (w *waves) eachRow(env *vec.Env, visit func(i, j, lo, hi int)) {
	across, length := len(w.number[1]), len(w.number[2])
	rows, batch := len(w.number[0])*across, max(1, par.Block/length)
	env.For(par.Count(rows, batch), 4*w.SpectrumLen(), func(task int) {
		for r := task * batch; r < min(rows, (task+1)*batch); r++ {
			visit(r/across, r%across, r*length, (r+1)*length)
		}
	})
}

// A multiplier is a symbol g(ξ) that is a product of one factor per axis.
type multiplier [3][]complex128

// newMultiplier tabulates factor(axis, index, 2πξ).
func (w *waves) newMultiplier(factor func(axis, i int, k float64) complex128) (m multiplier) {
	for axis, number := range w.number {
		m[axis] = make([]complex128, len(number))
		for i, k := range number {
			m[axis][i] = factor(axis, i, k)
		}
	}
	return m
}

// filter sets dst to the field whose spectrum is m times work.input.
func (w *waves) filter(dst []float64, m multiplier, work *waveWork) {
	w.eachRow(work.Env, func(i, j, lo, hi int) {
		c, in, out := m[0][i]*m[1][j], work.input[lo:hi], work.term[lo:hi]
		for k, g := range m[2] {
			out[k] = c * g * in[k]
		}
	})
	w.Inverse(work.Env, dst, work.term)
}

// gather adds to work.sum the spectrum of x times the conjugate of m: the transpose of filter.
func (w *waves) gather(x []float64, m multiplier, work *waveWork) {
	w.Forward(work.Env, work.term, x)
	w.eachRow(work.Env, func(i, j, lo, hi int) {
		c, in, out := m[0][i]*m[1][j], work.term[lo:hi], work.sum[lo:hi]
		for k, g := range m[2] {
			g *= c
			out[k] += complex(real(g), -imag(g)) * in[k]
		}
	})
}

// minusLaplacian sets the spectrum dst to 4π²‖ξ‖² times the spectrum x.
func (w *waves) minusLaplacian(dst, x []complex128, work *waveWork) {
	w.eachRow(work.Env, func(i, j, lo, hi int) {
		a, b, in, out := w.number[0][i], w.number[1][j], x[lo:hi], dst[lo:hi]
		for k, c := range w.number[2] {
			g := a*a + b*b + c*c
			out[k] = complex(g*real(in[k]), g*imag(in[k]))
		}
	})
}

// span returns the least and the greatest 4π²‖ξ‖² for ξ ≠ 0. One cell has none, and gives +Inf and 0.
func (w *waves) span() (least, greatest float64) {
	least = math.Inf(1)
	for _, number := range w.number {
		if len(number) > 1 {
			top := simd.MaxAbs(number)
			least, greatest = min(least, number[1]*number[1]), greatest+top*top
		}
	}
	return least, greatest
}
