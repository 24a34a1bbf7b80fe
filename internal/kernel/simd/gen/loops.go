package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
)

// accumulators is how many partial results hide the latency of a reduction.
const accumulators = 4

// stream writes a stream kernel, for a length that is a positive multiple of its stride.
func (a *assembler) stream(k *kernel) {
	a.begin(k)
	length := a.Load(a.Param(k.params[0].name).Len(), a.GP64())
	a.index = a.GP64()
	a.XORQ(a.index, a.index)
	if k.fold == nil {
		a.Label("loop")
		a.assemble(k.body, a.set.registers)
		a.ADDQ(operand.U8(a.lanes()), a.index)
	} else {
		a.accumulate(k)
	}
	a.CMPQ(a.index, length)
	a.JLT(operand.LabelRef("loop"))
	if k.fold != nil {
		a.total(k.fold.op)
	}
	a.end()
}

// The partial results live in the last of the first 16 registers.
const firstAccumulator = 16 - accumulators

func (a *assembler) accumulate(k *kernel) {
	for u := range accumulators {
		sum := a.vector(firstAccumulator + u)
		if k.fold.op == opMin {
			a.loadLeaf(constant(math.Inf(1)), sum)
		} else {
			a.emit("VXORP*", sum, sum, sum)
		}
	}
	a.Label("loop")
	for u := range accumulators {
		a.ahead = u * a.lanes()
		sum, terms := a.vector(firstAccumulator+u), a.assemble(k.body, firstAccumulator, k.fold.args...)
		if k.fold.op == opMulAdd {
			a.emit("VFMADD231P*", terms[0], terms[1], sum)
		} else {
			a.emit(opcodes[k.fold.op], sum, terms[0], sum)
		}
	}
	a.ADDQ(operand.U8(accumulators*a.lanes()), a.index)
}

// total merges the float64 partial results and returns them.
func (a *assembler) total(op operation) {
	if op == opMulAdd {
		op = opAdd
	}
	merge := func(from, bytes int) {
		sum := vectorOf(firstAccumulator, bytes)
		a.emit(opcodes[op], vectorOf(from, bytes), sum, sum)
	}
	for u := 1; u < accumulators; u++ {
		merge(firstAccumulator+u, a.set.bytes)
	}
	if a.set.bytes == 64 {
		a.emit("VEXTRACTF64X4", operand.U8(1), vectorOf(firstAccumulator, 64), vectorOf(0, 32))
		merge(0, 32)
	}
	low := vectorOf(firstAccumulator, 16)
	a.emit("VEXTRACTF128", operand.U8(1), vectorOf(firstAccumulator, 32), vectorOf(0, 16))
	merge(0, 16)
	a.emit("VUNPCKHPD", low, low, vectorOf(0, 16))
	merge(0, 16)
	result, err := a.ReturnIndex(0).Resolve()
	must(err)
	a.emit("VMOVSD", low, result.Addr)
}

// panel writes a panel kernel. AVX2 takes each 64-byte vector in two halves.
func (a *assembler) panel(k *kernel) {
	a.begin(k)
	a.alignSpills()
	a.repeat(func() {
		a.byHalves(vectorSlices(k), func() { a.assemble(k.body, a.set.registers) })
		for _, p := range k.params {
			if s, moves := k.steps[p.name]; moves {
				a.ADDQ(operand.U32(64*s.vectors+a.entrySize(p.name)*s.entries), a.integers[p.name])
			}
		}
	})
	a.end()
}

// repeat runs the body as often as the parameter count says, and uses that up.
func (a *assembler) repeat(body func()) {
	a.TESTQ(a.integers["count"], a.integers["count"])
	a.JLE(operand.LabelRef("done"))
	a.Label("loop")
	body()
	a.DECQ(a.integers["count"])
	a.JNZ(operand.LabelRef("loop"))
	a.Label("done")
}

func (a *assembler) byHalves(pointers []string, body func()) {
	if a.set.bytes == 64 {
		body()
		return
	}
	halves := a.GP64()
	a.MOVQ(operand.U32(2), halves)
	a.Label("half")
	body()
	for _, p := range pointers {
		a.ADDQ(operand.U8(32), a.integers[p])
	}
	a.DECQ(halves)
	a.JNZ(operand.LabelRef("half"))
	for _, p := range pointers {
		a.SUBQ(operand.U8(64), a.integers[p])
	}
}

// vectorSlices names the slices that k reads or writes a vector at a time.
func vectorSlices(k *kernel) (names []string) {
	used := map[string]bool{}
	for _, n := range k.body {
		for _, m := range append([]*node{n}, n.args...) {
			if m.op == opLoad || m.op == opStore {
				used[m.at.slice] = true
			}
		}
	}
	for _, p := range k.params {
		if used[p.name] {
			names = append(names, p.name)
		}
	}
	return names
}
