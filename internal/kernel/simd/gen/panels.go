package main

// panelKernels describes the kernels that run over cells, one FFT line a lane.
func panelKernels() (kernels []*kernel) {
	for _, radix := range radices {
		for _, leaf := range []bool{false, true} {
			kernels = append(kernels, butterfly(radix, false, leaf), butterfly(radix, true, leaf))
		}
	}
	define := func(name, params, doc string, steps map[string]step, body func(k *kernel)) {
		k := newKernel(name, params+", count int", doc)
		k.steps = steps
		body(k)
		kernels = append(kernels, k)
	}
	cell := step{vectors: 2}
	here := func(slice string) address { return address{slice: slice} }
	listed := func(slice string, column int) address { return address{slice: slice, table: "at", column: column} }

	define("Rotate", "dst, src, w []T", "sets cell i of dst to that of src times w[2i] + i·w[2i+1]",
		map[string]step{"dst": cell, "src": cell, "w": {entries: 2}}, func(k *kernel) {
			k.storePair(here("dst"), k.times(loadPair(here("src")), twiddle(0)))
		})
	define("Divide", "z, byCell, byLane []T", "divides entry l of cell i by byCell[i] + byLane[l]",
		map[string]step{"z": cell, "byCell": {entries: 1}}, func(k *kernel) {
			z, lane, c := loadPair(here("z")), loadPair(here("byLane")), broadcast("byCell", 0)
			k.storePair(here("z"), pair{k.div(z.re, k.add(c, lane.re)), k.div(z.im, k.add(c, lane.im))})
		})

	moves := map[string]step{"packed": cell, "at": {entries: 1}, "factor": {entries: 1}}
	define("Gather", "packed, spread []T, at []int, factor []T", "sets cell i of packed to factor[i] times the cell at spread[at[i]]",
		moves, func(k *kernel) {
			k.storePair(here("packed"), k.scaled(broadcast("factor", 0), loadPair(listed("spread", 0))))
		})
	define("Scatter", "packed, spread []T, at []int, factor []T", "is the transpose of Gather",
		moves, func(k *kernel) {
			k.storePair(listed("spread", 0), k.scaled(broadcast("factor", 0), loadPair(here("packed"))))
		})

	folds := map[string]step{"even": cell, "odd": cell, "at": {entries: 2}}
	define("Fold", "even, odd, z []T, at []int", "sets cell i of even and odd to z[at[2i]] ± z[at[2i+1]]",
		folds, func(k *kernel) {
			a, b := loadPair(listed("z", 0)), loadPair(listed("z", 1))
			k.storePair(here("even"), k.plus(a, b))
			k.storePair(here("odd"), k.minus(a, b))
		})
	define("Unfold", "even, odd, z []T, at []int", "sets z[at[2i]] and z[at[2i+1]] to cell i of even ∓ i·odd",
		folds, func(k *kernel) {
			even, odd := loadPair(here("even")), loadPair(here("odd"))
			k.storePair(listed("z", 0), k.minusI(even, odd))
			k.storePair(listed("z", 1), k.plusI(even, odd))
		})

	// With Z = FFT(a + ib), 2A(m) = Z(m) + conj Z(−m) and 2iB(m) = Z(m) − conj Z(−m).
	splits := map[string]step{"at": {entries: 4}, "w": {entries: 2}}
	define("Split", "x, z []T, at []int, w []T",
		"parts the spectra A and B of two real lines. It reads Z(m) and Z(−m) at\n// z[at[4i]] and z[at[4i+1]], and puts the real and imaginary parts of\n// 2w·conj(A, B) at x[at[4i+2]] and x[at[4i+3]]",
		splits, func(k *kernel) {
			z, y, w := loadPair(listed("z", 0)), loadPair(listed("z", 1)), twiddle(0)
			a := pair{k.add(z.re, y.re), k.sub(y.im, z.im)}
			b := pair{k.add(z.im, y.im), k.sub(z.re, y.re)}
			a, b = k.times(a, w), k.times(b, w)
			k.storePair(listed("x", 2), pair{a.re, b.re})
			k.storePair(listed("x", 3), pair{a.im, b.im})
		})
	define("Join", "x, z []T, at []int, w []T", "is the transpose of Split", splits, func(k *kernel) {
		re, im, w := loadPair(listed("x", 2)), loadPair(listed("x", 3)), twiddle(0)
		a, b := k.timesConjugate(pair{re.re, im.re}, w), k.timesConjugate(pair{re.im, im.im}, w)
		k.storePair(listed("z", 0), pair{k.add(a.re, b.im), k.sub(b.re, a.im)})
		k.storePair(listed("z", 1), pair{k.sub(a.re, b.im), k.add(a.im, b.re)})
	})
	return kernels
}
