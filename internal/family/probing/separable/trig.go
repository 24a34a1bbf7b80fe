package separable

import "math"

// The trigonometric functions of an axis of n cells are numbered
// 1, cos θ, sin θ, cos 2θ, sin 2θ, … with θ = 2π·i/n.

// frequency returns the wave number of function j.
func frequency(j int) int { return (j + 1) / 2 }

// closure returns the number of functions that the translates of the first count span.
func closure(count int) int { return 2*frequency(count-1) + 1 }

// productCount returns the number of functions that the products of the first count span.
func productCount(count int) int { return 2*closure(count) - 1 }

// wrap returns i modulo n, in [0, n).
func wrap(i, n int) int { return (i%n + n) % n }

// trigAt sets dst to the first functions at cell i. The length of dst is odd.
func trigAt(dst []float64, i, n int) {
	dst[0] = 1
	for m := 1; 2*m < len(dst); m++ {
		dst[2*m], dst[2*m-1] = math.Sincos(2 * math.Pi * float64(wrap(m*i, n)) / float64(n))
	}
}

// trigTable returns count functions at each of the cells 0, step, 2·step, … below n.
func trigTable(count, n, step int) [][]float64 {
	table := make([][]float64, (n+step-1)/step)
	values := make([]float64, len(table)*count)
	for i := range table {
		table[i] = values[i*count:][:count]
		trigAt(table[i], i*step, n)
	}
	return table
}

// A blend is a weighted sum of two functions.
type blend struct {
	a, b   int
	wa, wb float64
}

// translates expresses each of the first count functions at i+by through the functions at i.
func translates(count, by, n int) []blend {
	phase := make([]float64, closure(count))
	trigAt(phase, by, n)
	blends := []blend{{wa: 1}}
	for c := 1; c < len(phase); c += 2 {
		blends = append(blends, blend{c, c + 1, phase[c], -phase[c+1]}, blend{c, c + 1, phase[c+1], phase[c]})
	}
	return blends[:count]
}

// products expresses the product of functions j and k, at j·count+k, as a sum.
func products(count int) []blend {
	cos := func(m int) int { return max(0, 2*max(m, -m)-1) }
	isSin := func(j int) bool { return j > 0 && j%2 == 0 }
	blends := make([]blend, 0, count*count)
	for j := range count {
		for k := range count {
			m, l := frequency(j), frequency(k)
			if isSin(k) {
				m, l = l, m
			}
			switch {
			case isSin(j) && isSin(k):
				blends = append(blends, blend{cos(m - l), cos(m + l), 0.5, -0.5})
			case isSin(j) || isSin(k): // sin mθ·cos lθ
				blends = append(blends, blend{2 * (m + l), 2 * max(m-l, l-m), 0.5, 0.5 * float64(max(-1, min(1, m-l)))})
			default:
				blends = append(blends, blend{cos(m - l), cos(m + l), 0.5, 0.5})
			}
		}
	}
	return blends
}

// A tensor holds sums against products of one function per axis, in C order.
type tensor struct {
	dims [3]int
	data []float64
}

// blended returns the sums against the given blends of each axis's functions.
func (t tensor) blended(blends [3][]blend) tensor {
	for axis := 2; axis >= 0; axis-- {
		if t.dims[axis] > 1 { // A lone constant is its own product and translate.
			t = t.blendedAlong(axis, blends[axis])
		}
	}
	return t
}

func (t tensor) blendedAlong(axis int, blends []blend) tensor {
	inner := 1
	for _, n := range t.dims[axis+1:] {
		inner *= n
	}
	slab := t.dims[axis] * inner
	out := tensor{t.dims, make([]float64, len(t.data)/t.dims[axis]*len(blends))}
	out.dims[axis] = len(blends)
	dst := out.data
	for src := t.data; len(src) > 0; src = src[slab:] {
		for _, b := range blends {
			x, y := src[b.a*inner:][:inner], src[b.b*inner:][:inner]
			for i := range x {
				dst[i] = b.wa*x[i] + b.wb*y[i]
			}
			dst = dst[inner:]
		}
	}
	return out
}
