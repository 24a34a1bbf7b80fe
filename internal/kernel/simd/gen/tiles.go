package main

import "github.com/mmcloughlin/avo/operand"

// The kernels here are not lane by lane. Their twins are in ../tiles.go.

func (a *assembler) transpose() {
	k := newKernel("Transpose", "dst []T, dstStride, dstStep int, src []T, srcStride, srcStep, count int", "")
	lanes, width := a.lanes(), 64/int(a.precision)
	for top := 0; top < width; top += lanes {
		for left := 0; left < width; left += lanes {
			a.transposeSquare(k,
				func(i int) *node {
					return load(address{slice: "src", row: top + i, stride: "srcStride", entries: left})
				},
				func(j int, v *node) {
					k.store(address{slice: "dst", row: left + j, stride: "dstStride", entries: top}, v)
				})
		}
	}
	a.begin(k)
	a.repeat(func() {
		a.assemble(k.body, a.set.registers)
		a.advance("dst", "dstStep")
		a.advance("src", "srcStep")
	})
	a.end()
}

func (a *assembler) advance(slice, by string) {
	a.LEAQ(operand.Mem{Base: a.integers[slice], Index: a.integers[by], Scale: uint8(a.precision)}, a.integers[slice])
}

// transposeSquare transposes within the 16-byte groups of the registers, and then among them.
func (a *assembler) transposeSquare(k *kernel, row func(i int) *node, column func(j int, v *node)) {
	both := func(low, high string, lowControl, highControl int, x, y *node) (*node, *node) {
		l, h := k.do(opShuffle, x, y), k.do(opShuffle, x, y)
		l.opcode, l.control, h.opcode, h.control = low, lowControl, high, highControl
		return l, h
	}
	group := 16 / int(a.precision)
	v := make([]*node, a.lanes())
	for i := 0; i < len(v); i += 2 {
		v[i], v[i+1] = both("VUNPCKLP*", "VUNPCKHP*", -1, -1, row(i), row(i+1))
	}
	for i := 0; i < len(v) && group == 4; i += 4 {
		c0, c1 := both("VSHUFPS", "VSHUFPS", 0x44, 0xee, v[i], v[i+2])
		v[i+2], v[i+3] = both("VSHUFPS", "VSHUFPS", 0x44, 0xee, v[i+1], v[i+3])
		v[i], v[i+1] = c0, c1
	}
	for j := range group {
		var out [4]*node
		if a.set.bytes == 32 {
			out[0], out[1] = both("VPERM2F128", "VPERM2F128", 0x20, 0x31, v[j], v[j+group])
		} else {
			unzip := func(x, y *node) (*node, *node) { return both("VSHUFF64X2", "VSHUFF64X2", 0x88, 0xdd, x, y) }
			even0, odd0 := unzip(v[j], v[j+group])
			even1, odd1 := unzip(v[j+2*group], v[j+3*group])
			out[0], out[2] = unzip(even0, even1)
			out[1], out[3] = unzip(odd0, odd1)
		}
		for g := range a.set.bytes / 16 {
			column(g*group+j, out[g])
		}
	}
}

// productRows is simd.ProductRows: two accumulators a row, and four registers to spare in AVX2.
const productRows = 6

func (a *assembler) product() {
	a.begin(newKernel("Product", "c []T, cStride int, a []T, aStride int, b []T, bStride, count int", ""))
	b0, b1, factor := a.vector(12), a.vector(13), a.vector(14)
	sums := func(i int) operand.Mem {
		return a.memory(address{slice: "c", row: i / 2, stride: "cStride", vectors: i % 2})
	}
	first := a.Load(a.Param("b").Base(), a.GP64())
	a.integers["first"] = first
	a.byHalves([]string{"c", "first"}, func() {
		a.MOVQ(first, a.integers["b"])
		a.Load(a.Param("a").Base(), a.integers["a"])
		a.Load(a.Param("count"), a.integers["count"])
		for i := range 2 * productRows {
			a.emit("VMOVUP*", sums(i), a.vector(i))
		}
		a.repeat(func() {
			a.emit("VMOVUP*", a.memory(address{slice: "b"}), b0)
			a.emit("VMOVUP*", a.memory(address{slice: "b", vectors: 1}), b1)
			for r := range productRows {
				a.emit("VBROADCASTS*", a.memory(address{slice: "a", row: r, stride: "aStride"}), factor)
				a.emit("VFMADD231P*", b0, factor, a.vector(2*r))
				a.emit("VFMADD231P*", b1, factor, a.vector(2*r+1))
			}
			a.ADDQ(operand.U8(a.precision), a.integers["a"])
			a.advance("b", "bStride")
		})
		for i := range 2 * productRows {
			a.emit("VMOVUP*", a.vector(i), sums(i))
		}
	})
	a.end()
}

// prefetch asks for count cells from the start of z to be brought into the cache.
func (a *assembler) prefetch() {
	a.begin(newKernel("Prefetch", "z []T, count int", ""))
	a.repeat(func() {
		a.PREFETCHT1(a.memory(address{slice: "z"}))
		a.PREFETCHT1(a.memory(address{slice: "z", vectors: 1}))
		a.ADDQ(operand.U32(128), a.integers["z"])
	})
	a.end()
}
