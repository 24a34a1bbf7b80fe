package main

import (
	"fmt"
	"math"
)

var radices = []int{2, 3, 4, 5, 7, 8, 10, 16}

// butterfly describes one in-place stage of a complex FFT. A forward stage
// multiplies its outputs by twiddle factors (decimation in frequency), and an
// inverse stage its inputs by their conjugates. A leaf has none.
func butterfly(radix int, inverse, leaf bool) *kernel {
	name := "Forward"
	if inverse {
		name = "Inverse"
	}
	k := newKernel(fmt.Sprint(name, "Stage", radix), "z, w []T, stride, count int", "")
	k.steps = map[string]step{"z": {vectors: 2}, "w": {entries: 2 * (radix - 1)}}
	at := func(j int) address { return address{slice: "z", row: j, stride: "stride"} }
	if leaf {
		k = newKernel(fmt.Sprint(name, "Leaf", radix), "z []T, count int", "")
		k.steps = map[string]step{"z": {vectors: 2 * radix}}
		at = func(j int) address { return address{slice: "z", vectors: 2 * j} }
	}
	k.dft(radix, func(j int) pair {
		z := loadPair(at(j))
		if inverse {
			z = z.swapped()
			if j > 0 && !leaf {
				z = k.times(z, twiddle(j-1))
			}
		}
		return z
	}, func(j int, z pair) {
		if inverse {
			z = z.swapped()
		} else if j > 0 && !leaf {
			z = k.times(z, twiddle(j-1))
		}
		k.storePair(at(j), z)
	})
	return k
}

// dft computes out(m) = Σ in(j)·exp(−2πi jm/n). Values are asked for late and
// handed on early, to keep few of them in registers.
func (k *kernel) dft(n int, in func(j int) pair, out func(m int, z pair)) {
	switch {
	case n == 2:
		a, b := in(0), in(1)
		sum, difference := k.plus(a, b), k.minus(a, b)
		out(0, sum)
		out(1, difference)
	case n == 4:
		a, c := in(0), in(2)
		s0, d0 := k.plus(a, c), k.minus(a, c)
		b, d := in(1), in(3)
		s1, d1 := k.plus(b, d), k.minus(b, d)
		out(0, k.plus(s0, s1))
		out(2, k.minus(s0, s1))
		out(1, k.minusI(d0, d1))
		out(3, k.plusI(d0, d1))
	case n%2 == 1:
		k.oddDFT(n, in, out)
	case n%4 == 0:
		k.cooleyTukey(4, n/4, in, out)
	default:
		k.cooleyTukey(n/2, 2, in, out)
	}
}

func (k *kernel) cooleyTukey(n1, n2 int, in func(j int) pair, out func(m int, z pair)) {
	middle := make([]pair, n1*n2)
	for j2 := range n2 {
		k.dft(n1, func(j1 int) pair { return in(j1*n2 + j2) }, func(m1 int, z pair) { middle[m1*n2+j2] = z })
	}
	for m1 := range n1 {
		k.dft(n2,
			func(j2 int) pair { return k.rotated(middle[m1*n2+j2], m1*j2, n1*n2) },
			func(m2 int, z pair) { out(m1+n1*m2, z) })
	}
}

// rotated returns z·exp(−2πi j/n).
func (k *kernel) rotated(z pair, j, n int) pair {
	switch {
	case j == 0:
		return z
	case 4*j == n:
		return pair{z.im, k.mul(constant(-1), z.re)}
	}
	cos, sin := unitRoot(j, n)
	return k.times(z, pair{constant(cos), constant(-sin)})
}

// oddDFT pairs j with n−j, so that sums meet only cosines and differences only sines.
func (k *kernel) oddDFT(n int, in func(j int) pair, out func(m int, z pair)) {
	first := in(0)
	total := first
	sums, differences := make([]pair, n/2+1), make([]pair, n/2+1)
	for j := 1; j <= n/2; j++ {
		a, b := in(j), in(n-j)
		sums[j], differences[j] = k.plus(a, b), k.minus(a, b)
		total = k.plus(total, sums[j])
	}
	out(0, total)
	for m := 1; m <= n/2; m++ {
		even, odd := first, pair{}
		for j := 1; j <= n/2; j++ {
			cos, sin := unitRoot(j*m, n)
			even = k.plusScaled(even, constant(cos), sums[j])
			if j == 1 {
				odd = k.scaled(constant(sin), differences[j])
			} else {
				odd = k.plusScaled(odd, constant(sin), differences[j])
			}
		}
		out(m, k.minusI(even, odd))
		out(n-m, k.plusI(even, odd))
	}
}

// unitRoot returns the cosine and sine of 2πj/n, from an angle within ±π/4.
func unitRoot(j, n int) (cos, sin float64) {
	quarter := (8*j + n) / (2 * n)
	sin, cos = math.Sincos(math.Pi / 2 * float64(4*j-quarter*n) / float64(n))
	for range quarter % 4 {
		cos, sin = -sin, cos
	}
	return cos, sin
}
