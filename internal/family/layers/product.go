package layers

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A product sets dst = Cx. The two may be the same vector.
type product = func(env *vec.Env, dst, x []float64)

// newProduct plans the transform unless t has it. That wants rows of adjacent cells
// across the line axis, so a last axis is moved to the front.
func newProduct[T fft.Float](env *vec.Env, t **fft.Transform[T], m *mesh.Mesh, line int, system fft.Tridiagonal) product {
	if m.Peers() != nil {
		return newSharedProduct(env, t, m, line, system)
	}
	cells := m.Shape[line]
	if m.Size == cells {
		return alongOneLine(system)
	}
	shape, kinds, last := slices.Clone(m.Shape), m.Bases(), m.Axes[line].Stride == 1
	if kinds[line] = fft.Line; last {
		shape, kinds, system.Across = toFront(shape, line), toFront(kinds, line), toFront(system.Across, line)
	}
	if *t == nil {
		*t = fft.NewTransform[T](env, shape, kinds)
	}
	filter := (*t).NewLineFilter(system)
	return func(env *vec.Env, dst, x []float64) {
		if !last {
			filter.Apply(env, dst, x, env.MaxAbs(x), nil)
			return
		}
		turned := env.Borrow(len(x))
		defer env.Return(turned)
		transpose(env, turned, x, cells)
		filter.Apply(env, turned, turned, env.MaxAbs(turned), nil)
		transpose(env, dst, turned, len(x)/cells)
	}
}

func toFront[T any](list []T, k int) []T { return slices.Concat(list[k:k+1], list[:k], list[k+1:]) }

// transpose copies a table with rows of the given width, a cache line of each at a time.
func transpose(env *vec.Env, dst, x []float64, width int) {
	const tile, strip = 8, 64
	height := len(x) / width
	env.For(par.Count(height, strip), len(x), func(task int) {
		for left := 0; left < width; left += tile {
			for top := task * strip; top < min(height, (task+1)*strip); top += tile {
				for j := left; j < min(width, left+tile); j++ {
					out := dst[j*height+top : j*height+min(height, top+tile)]
					for i := range out {
						out[i] = x[(top+i)*width+j]
					}
				}
			}
		}
	})
}

// alongOneLine is Thomas's algorithm in float64, for a grid with no other axis.
func alongOneLine(t fft.Tridiagonal) product {
	inverses, singular, excess := vec.New(len(t.Along)), slices.Max(t.Ground) == 0, 0.0
	if singular {
		excess = t.Along[0] // a spring on one cell picks a solution, and bears no load
	}
	for j, w := range t.Along {
		excess += t.Ground[j]
		inverses[j] = 1 / (excess + w)
		excess *= w * inverses[j]
	}
	return func(env *vec.Env, dst, x []float64) {
		if env.Copy(dst, x); singular {
			env.RemoveMean(dst)
			defer env.RemoveMean(dst)
		}
		var carried, above float64
		for j, w := range t.Along {
			dst[j] = (dst[j] + carried) * inverses[j]
			carried = w * dst[j]
		}
		for j, w := range slices.Backward(t.Along) {
			dst[j] += w * inverses[j] * above
			above = dst[j]
		}
	}
}
