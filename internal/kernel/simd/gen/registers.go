package main

import (
	"math"
	"slices"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An allocator assigns vector registers along a straight list of operations. When
// none is free it evicts the value whose next use is furthest (Belady's rule),
// which avo's own allocator cannot do.
type allocator struct {
	*assembler
	body    []*node
	now     int
	holds   []*node // by register
	spilled map[*node]operand.Mem
}

// assemble writes the body, using the given number of registers. It returns the
// registers of the results, which stay alive to the end.
func (a *assembler) assemble(body []*node, registers int, results ...*node) []operand.Op {
	last := &node{args: results}
	r := &allocator{assembler: a, body: append(slices.Clone(body), last), holds: make([]*node, registers), spilled: map[*node]operand.Mem{}}
	a.offsetOf = address{}
	for r.now = range body {
		r.operation(body[r.now])
	}
	r.now = len(body)
	return r.fetch(last)
}

func (r *allocator) nextUse(n *node, from int) int {
	for i := from; i < len(r.body); i++ {
		if slices.Contains(r.body[i].args, n) {
			return i
		}
	}
	return math.MaxInt
}

// take returns a register whose value is not needed from the given step on, or frees one.
func (r *allocator) take(from int) int {
	best, bestUse := -1, -1
	for i, n := range r.holds {
		if use := r.nextUse(n, from); use > bestUse {
			best, bestUse = i, use
		}
	}
	n := r.holds[best]
	if _, saved := r.spilled[n]; bestUse < math.MaxInt && !saved && (n.op == opLoad || !n.isLeaf()) {
		r.spilled[n] = operand.Mem{Base: r.spillArea, Disp: len(r.spilled) * r.set.bytes}
		r.spills = max(r.spills, len(r.spilled))
		r.emit("VMOVUP*", r.vector(best), r.spilled[n])
	}
	return best
}

// fetch brings the arguments of n into registers.
func (r *allocator) fetch(n *node) (args []operand.Op) {
	for _, arg := range n.args {
		i := slices.Index(r.holds, arg)
		if i < 0 {
			i = r.take(r.now)
			r.holds[i] = arg
			if slot, ok := r.spilled[arg]; ok {
				r.emit("VMOVUP*", slot, r.vector(i))
			} else {
				r.loadLeaf(arg, r.vector(i))
			}
		}
		args = append(args, r.vector(i))
	}
	return args
}

func (r *allocator) define(n *node, from int) reg.Register {
	i := r.take(from)
	r.holds[i] = n
	return r.vector(i)
}

var opcodes = map[operation]string{
	opAdd: "VADDP*", opSub: "VSUBP*", opMul: "VMULP*", opDiv: "VDIVP*", opMax: "VMAXP*", opMin: "VMINP*",
	opMulAdd: "VFMADD", opMulSub: "VFNMADD",
}

func (r *allocator) operation(n *node) {
	args := r.fetch(n)
	switch n.op {
	case opStore:
		r.store(n, args[0])
	case opMulAdd, opMulSub:
		r.fused(n, args)
	case opSqrt:
		r.emit("VSQRTP*", args[0], r.define(n, r.now+1))
	case opAbs:
		dst := r.define(n, r.now)
		r.emit("VBROADCASTS*", r.constant(math.Copysign(0, -1)), dst)
		r.emit("VANDNP*", args[0], dst, dst)
	case opShuffle:
		operands := []operand.Op{operand.U8(n.control), args[1], args[0], r.define(n, r.now+1)}
		if n.control < 0 {
			operands = operands[1:]
		}
		r.emit(n.opcode, operands...)
	default:
		r.emit(opcodes[n.op], args[1], args[0], r.define(n, r.now+1))
	}
}

func (r *allocator) store(n *node, value operand.Op) {
	if r.entrySize(n.at.slice) == int(r.precision) {
		r.emit("VMOVUP*", value, r.memory(n.at))
		return
	}
	i := r.take(r.now + 1)
	r.holds[i] = nil
	half := vectorOf(i, r.set.bytes/2)
	r.emit(map[int]string{32: "VCVTPD2PSY", 64: "VCVTPD2PS"}[r.set.bytes], value, half)
	r.emit("VMOVUPS", half, r.memory(n.at))
}

// fused writes c ± a·b over an argument that is no longer needed, or over a copy of c.
func (r *allocator) fused(n *node, args []operand.Op) {
	dead := slices.IndexFunc(n.args, func(arg *node) bool { return r.nextUse(arg, r.now+1) == math.MaxInt })
	if dead >= 0 {
		r.holds[slices.Index(r.holds, n.args[dead])] = n
	} else {
		sum := r.define(n, r.now)
		r.emit("VMOVAP*", args[0], sum)
		args[0] = sum
	}
	if dead <= 0 {
		r.emit(opcodes[n.op]+"231P*", args[1], args[2], args[0])
	} else {
		r.emit(opcodes[n.op]+"213P*", args[0], args[3-dead], args[dead])
	}
}
