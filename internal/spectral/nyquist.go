package spectral

import (
	"math"

	"github.com/matprobe/matprobe/internal/mesh"
)

// A nyquistTerm is what a real first derivative misses on an axis of even length.
//
// There D = ∂ + iN, where N is π/h times the projection of each grid line on
// (−1)ʲ. So Re(DᴴαD) has the term NαN, and −Re(conj(Dα)·Du) has −Nα·Nu. Both are
// of rank one on each line, and need no transform.
type nyquistTerm struct {
	stride, period int
	weight         []float64 // one for each line; none if the length is odd
	ratio          float64   // the output along a line is a multiple of ratioʲ
}

func newNyquistTerm(axis mesh.Axis, alpha []float64, bySymbol bool) nyquistTerm {
	n := axis.Cells
	if n%2 != 0 {
		return nyquistTerm{}
	}
	t := nyquistTerm{axis.Stride, axis.Period(), make([]float64, len(alpha)/n), -1}
	if bySymbol {
		t.ratio = 1
	}
	gain := -t.ratio * math.Pi * math.Pi * axis.Scale() / float64(n*n)
	t.eachBundle(func(line, first, width int) {
		sums := t.sums(alpha[first:], width, -t.ratio)
		for k, sum := range sums[:width] {
			t.weight[line+k] = gain * sum
		}
	})
	return t
}

// bundle is the number of adjacent lines that are walked together, for the cache's sake.
const bundle = 32

// eachBundle visits runs of adjacent lines, with the number and the first cell of the first.
func (t nyquistTerm) eachBundle(visit func(line, first, width int)) {
	for line := 0; line < len(t.weight); {
		offset := line % t.stride
		width := min(bundle, t.stride-offset)
		visit(line, line/t.stride*t.period+offset, width)
		line += width
	}
}

// sums returns Σ ratioʲ xⱼ along each of the lines that start at x[:width].
func (t nyquistTerm) sums(x []float64, width int, ratio float64) (sums [bundle]float64) {
	for j := 0; j < t.period; j += 2 * t.stride {
		odd := x[j+t.stride:][:width]
		for k, even := range x[j:][:width] {
			sums[k] += even + ratio*odd[k]
		}
	}
	return sums
}

// add adds to dst the product of the term, or of its transpose, with x.
func (t nyquistTerm) add(dst, x []float64, transpose bool) {
	in, out := -1.0, t.ratio
	if transpose {
		in, out = out, in
	}
	t.eachBundle(func(line, first, width int) {
		sums := t.sums(x[first:], width, in)
		for j := first; j < first+t.period; j += 2 * t.stride {
			even, odd := dst[j:][:width], dst[j+t.stride:][:width]
			for k, weight := range t.weight[line:][:width] {
				even[k] += weight * sums[k]
				odd[k] += out * weight * sums[k]
			}
		}
	})
}
