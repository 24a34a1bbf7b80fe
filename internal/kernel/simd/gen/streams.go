package main

import (
	"fmt"
	"strings"
)

// streamKernels describes the kernels that run along plain slices.
func streamKernels() (kernels []*kernel) {
	define := func(name, params, doc string, body func(k *kernel)) {
		k := newKernel(name, params, doc)
		body(k)
		kernels = append(kernels, k)
	}
	x, y, a, b := entry("x"), entry("y"), scalar("a"), scalar("b")

	define("Dot", "x, y []float64", "returns Σ x·y", func(k *kernel) { k.reduce(opMulAdd, x, y) })
	define("Sum", "x []float64", "returns Σ x", func(k *kernel) { k.reduce(opAdd, x) })
	define("MaxAbs", "x []float64", "returns max |x|. It may overlook a NaN", func(k *kernel) {
		k.reduce(opMax, k.do(opAbs, x))
	})
	define("Min", "x []float64", "returns the least entry, or +Inf. It may overlook a NaN", func(k *kernel) { k.reduce(opMin, x) })
	define("Affine", "dst []float64, a float64, x []float64, b float64", "sets dst = a·x + b", func(k *kernel) {
		k.setDst(k.mulAdd(b, a, x))
	})
	define("Combine", "dst []float64, a float64, x []float64, b float64, y []float64", "sets dst = a·x + b·y", func(k *kernel) {
		k.setDst(k.mulAdd(k.mul(b, y), a, x))
	})
	define("Mul", "dst, x, y []float64", "sets dst = x·y", func(k *kernel) { k.setDst(k.mul(x, y)) })
	define("MulAdd", "dst, x, y []float64", "adds x·y to dst", func(k *kernel) {
		k.setDst(k.mulAdd(entry("dst"), x, y))
	})
	define("AddBoth", "dst, x, y []float64", "adds x + y to dst", func(k *kernel) {
		k.setDst(k.add(entry("dst"), k.add(x, y)))
	})
	// The quotient lies in [1, 2], so no step overflows or underflows unless the result does.
	define("Harmonic", "dst []float64, a float64, x, y []float64", "sets dst = a·2xy/(x + y), for positive x and y", func(k *kernel) {
		small, large, half := k.do(opMin, x, y), k.do(opMax, x, y), constant(0.5)
		k.setDst(k.mul(k.mul(a, small), k.div(large, k.mulAdd(k.mul(half, small), half, large))))
	})
	define("Reciprocal", "dst []float64, a float64, x []float64", "sets dst = a/x", func(k *kernel) { k.setDst(k.div(a, x)) })
	define("ReciprocalRoot", "dst, x []float64", "sets dst = 1/√x", func(k *kernel) {
		k.setDst(k.div(constant(1), k.do(opSqrt, x)))
	})

	for _, c := range [][3]string{{"Scale", "64", "64"}, {"Narrow", "32", "64"}, {"Widen", "64", "32"}} {
		params := fmt.Sprintf("dst []float%s, a float64, x []float%s", c[1], c[2])
		define(c[0], params, "sets dst = a·x", func(k *kernel) { k.setDst(k.mul(a, x)) })
		define(c[0]+"Mul", params+", y []float"+min(c[1], c[2]), "sets dst = a·x·y", func(k *kernel) {
			k.setDst(k.mul(k.mul(a, x), y))
		})
	}

	const four = "a0 float64, x0 []float64, a1 float64, x1 []float64, a2 float64, x2 []float64, a3 float64, x3 []float64"
	addFour := func(k *kernel, sum *node) *node {
		for j := range 4 {
			sum = k.mulAdd(sum, scalar(fmt.Sprint("a", j)), entry(fmt.Sprint("x", j)))
		}
		return sum
	}
	define("Affine4", "dst []float64, b float64, "+four, "sets dst = b + Σ aⱼ·xⱼ", func(k *kernel) { k.setDst(addFour(k, b)) })
	define("Add4", "dst []float64, "+four, "adds Σ aⱼ·xⱼ to dst", func(k *kernel) { k.setDst(addFour(k, entry("dst"))) })
	define("Modulate4", "dst, x, y []float64, "+four, "adds x·(y + Σ aⱼ·xⱼ) to dst", func(k *kernel) {
		k.setDst(k.mulAdd(entry("dst"), x, addFour(k, y)))
	})

	for _, faces := range []int{2, 4} {
		var names []string
		for j := range faces {
			names = append(names, fmt.Sprint("w", j), fmt.Sprint("x", j))
		}
		params := "dst, x, " + strings.Join(names, ", ") + " []float64"
		define(fmt.Sprint("Faces", faces), params, "sets dst = Σ wⱼ·(x − xⱼ)", func(k *kernel) {
			sum := k.mul(entry("w0"), k.sub(x, entry("x0")))
			for j := 1; j < faces; j++ {
				sum = k.mulAdd(sum, entry(names[2*j]), k.sub(x, entry(names[2*j+1])))
			}
			k.setDst(sum)
		})
	}
	define("AddFaces2", "dst, x, w0, x0, w1, x1 []float64", "adds Σ wⱼ·(x − xⱼ) to dst", func(k *kernel) {
		sum := k.mulAdd(entry("dst"), entry("w0"), k.sub(x, entry("x0")))
		k.setDst(k.mulAdd(sum, entry("w1"), k.sub(x, entry("x1"))))
	})
	w0, x0, w1, x1 := entry("w0"), entry("x0"), entry("w1"), entry("x1")
	define("Gradient", "dst, x, w0, x0, w1, x1 []float64", "sets dst = w₀·(x − x₀) + w₁·(x₁ − x)", func(k *kernel) {
		k.setDst(k.mulAdd(k.mul(w0, k.sub(x, x0)), w1, k.sub(x1, x)))
	})
	define("AddDivergence", "dst, x, w0, x0, w1, x1 []float64", "adds w₀·(x + x₀) − w₁·(x + x₁) to dst", func(k *kernel) {
		k.setDst(k.mulSub(k.mulAdd(entry("dst"), w0, k.add(x, x0)), w1, k.add(x, x1)))
	})
	r := entry("r")
	define("AddSeries", "dst []float64, a float64, r, r0 []float64", "adds a/(r + r₀) to dst", func(k *kernel) {
		k.setDst(k.add(entry("dst"), k.div(a, k.add(r, entry("r0")))))
	})
	define("AddSeriesFaces", "dst, x, r []float64, a float64, r0, x0 []float64, b float64, r1, x1 []float64",
		"adds a·(x − x₀)/(r + r₀) + b·(x − x₁)/(r + r₁) to dst, with one division", func(k *kernel) {
			p, q := k.add(r, entry("r0")), k.add(r, entry("r1"))
			shared := k.div(constant(1), k.mul(p, q))
			sum := k.mulAdd(entry("dst"), k.mul(a, k.mul(q, shared)), k.sub(x, x0))
			k.setDst(k.mulAdd(sum, k.mul(b, k.mul(p, shared)), k.sub(x, x1)))
		})
	define("AddOpenFaces", "dst, x, r []float64, a float64, r0, x0 []float64, b float64, r1, x1 []float64",
		"is AddSeriesFaces with two divisions, for an r that may be infinite", func(k *kernel) {
			sum := k.mulAdd(entry("dst"), k.div(a, k.add(r, entry("r0"))), k.sub(x, x0))
			k.setDst(k.mulAdd(sum, k.div(b, k.add(r, entry("r1"))), k.sub(x, x1)))
		})
	return kernels
}
