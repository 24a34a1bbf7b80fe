package main

import "fmt"

// sweepKernels describes the kernels of a multigrid cycle. They run over vectors of cells that are
// not neighbours. Face j of a cell has the weight w[at[2j+1]], and leads to the value all[at[2j]].
// A gain is a positive factor, with a minus sign on a cell that takes no part in the transfers.
func sweepKernels() (kernels []*kernel) {
	define := func(name, vectors, others, doc string, body func(k *kernel)) {
		k := newKernel(name, vectors+" []T", doc)
		k.steps = map[string]step{}
		for _, p := range k.params {
			k.steps[p.name] = step{vectors: 1}
		}
		k.params = append(k.params, newKernel("", others+"count int", "").params...)
		body(k)
		kernels = append(kernels, k)
	}
	x, b, gain, factor := entry("x"), entry("b"), entry("gain"), broadcast("factors", 0)
	size := func(k *kernel) *node { return k.do(opMax, gain, k.mul(constant(-1), gain)) }
	member := func(k *kernel) *node {
		return k.do(opMin, constant(1), k.do(opMax, constant(0), k.mul(constant(0x1p60), gain)))
	}
	face := func(j int) (weight, value *node) {
		return load(address{slice: "w", table: "at", column: 2*j + 1}), load(address{slice: "all", table: "at", column: 2 * j})
	}
	// Differences keep a weak coupling that the rounding of a diagonal would lose.
	product := func(k *kernel, faces int) *node {
		sum := k.mul(k.mul(factor, entry("ground")), x)
		for j := range faces {
			weight, value := face(j)
			sum = k.mulAdd(sum, weight, k.sub(x, value))
		}
		return sum
	}
	set := func(k *kernel, slice string, v *node) { k.store(address{slice: slice}, v) }

	const tables = "factors []T, at []int, "
	for _, faces := range []int{2, 4, 6} {
		define(fmt.Sprint("Relax", faces), "x, b, gain, all, w", tables, "sets x = factors[0]·x + |gain|·(b + Σ wⱼxⱼ)", func(k *kernel) {
			sum := b
			for j := range faces {
				weight, value := face(j)
				sum = k.mulAdd(sum, weight, value)
			}
			set(k, "x", k.mulAdd(k.mul(factor, x), size(k), sum))
		})
		define(fmt.Sprint("Balance", faces), "dst, x, ground, all, w", tables, "sets dst = factors[0]·ground·x + Σ wⱼ·(x − xⱼ)", func(k *kernel) {
			k.setDst(product(k, faces))
		})
		define(fmt.Sprint("Restrict", faces), "dst, x, b, gain, ground, all, w", tables, "adds b less the balance to dst, where the gain is positive", func(k *kernel) {
			k.setDst(k.mulAdd(entry("dst"), member(k), k.sub(b, product(k, faces))))
		})
	}
	define("Begin", "x, b, gain", "", "sets x = |gain|·b", func(k *kernel) { set(k, "x", k.mul(size(k), b)) })
	define("Prolong", "x, b, gain", "", "adds b to x, where the gain is positive", func(k *kernel) { set(k, "x", k.mulAdd(x, member(k), b)) })
	define("Lesser", "dst, x", "", "sets dst to the lesser of itself and x", func(k *kernel) { k.setDst(k.do(opMin, entry("dst"), x)) })
	define("Greater", "dst, x", "", "sets dst to the greater of itself and x", func(k *kernel) { k.setDst(k.do(opMax, entry("dst"), x)) })
	define("Blend", "dst, x, b", "factors []T, ", "sets dst = factors[0]·x + factors[1]·b", func(k *kernel) {
		k.setDst(k.mulAdd(k.mul(factor, x), broadcast("factors", 1), b))
	})
	define("Dots", "x, p, q, r", "sums []T, ", "adds x·p, x·q and x·r to the three vectors of sums", func(k *kernel) {
		for j, other := range []string{"p", "q", "r"} {
			sum := address{slice: "sums", vectors: j}
			k.store(sum, k.mulAdd(load(sum), x, entry(other)))
		}
	})
	return kernels
}
