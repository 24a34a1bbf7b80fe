package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An assembler writes one function for one instruction set and precision.
type assembler struct {
	*build.Context
	set       instructionSet
	precision precision
	kernel    *kernel
	integers  map[string]reg.Register // pointers and int parameters
	index     reg.Register            // the entry that a stream kernel is at
	ahead     int                     // entries past the index, in an unrolled loop
	offset    reg.Register            // the latest offset that was computed
	offsetOf  address
	spillArea reg.Register
	spills    int
}

func newAssembler(c *build.Context, set instructionSet, p precision) *assembler {
	return &assembler{Context: c, set: set, precision: p}
}

func (a *assembler) lanes() int { return a.set.bytes / int(a.precision) }

func (a *assembler) begin(k *kernel) {
	a.kernel = k
	a.Function(asmName(k.private(), a.set, a.precision))
	a.Pragma("noescape")
	a.SignatureExpr("func" + k.signature(a.precision.goType()))
	a.integers = map[string]reg.Register{}
	for _, p := range k.params {
		if p.isSlice() {
			a.integers[p.name] = a.Load(a.Param(p.name).Base(), a.GP64())
		} else if p.goType == "int" {
			a.integers[p.name] = a.Load(a.Param(p.name), a.GP64())
		}
	}
}

// alignSpills points spillArea at an aligned place in the frame, which end sizes.
func (a *assembler) alignSpills() {
	a.spillArea = a.GP64()
	a.LEAQ(operand.NewStackAddr(a.set.bytes-1), a.spillArea)
	a.ANDQ(operand.I8(-a.set.bytes), a.spillArea)
}

func (a *assembler) end() {
	if a.spillArea != nil {
		a.AllocLocal((a.spills + 1) * a.set.bytes)
	}
	a.VZEROUPPER()
	a.RET()
}

// emit writes a vector instruction. A * in its name stands for S or D.
func (a *assembler) emit(name string, operands ...operand.Op) {
	letter := map[precision]string{single: "S", double: "D"}[a.precision]
	a.Instruction(&ir.Instruction{
		Opcode:   strings.Replace(name, "*", letter, 1),
		Operands: operands,
		Inputs:   operands,
		Outputs:  operands[len(operands)-1:],
	})
}

func (a *assembler) vector(i int) reg.Register { return vectorOf(i, a.set.bytes) }

func vectorOf(i, bytes int) reg.Register {
	spec := map[int]reg.Spec{16: reg.S128, 32: reg.S256, 64: reg.S512}[bytes]
	return reg.Vector.Lookup(reg.Index(i), spec)
}

func (a *assembler) entrySize(slice string) int {
	switch a.kernel.typeOf(slice) {
	case "[]T":
		return int(a.precision)
	case "[]float32":
		return 4
	}
	return 8
}

func (a *assembler) memory(at address) operand.Mem {
	size := a.entrySize(at.slice)
	m := operand.Mem{Base: a.integers[at.slice], Disp: 64*at.vectors + size*(at.entries+a.ahead), Index: a.index}
	if key := (address{row: at.row, stride: at.stride, table: at.table, column: at.column}); at.row > 0 || at.table != "" {
		if a.offsetOf != key {
			a.offset, a.offsetOf = a.GP64(), key
			if at.table != "" {
				a.MOVQ(operand.Mem{Base: a.integers[at.table], Disp: 8 * at.column}, a.offset)
			} else {
				a.IMUL3Q(operand.U8(at.row), a.integers[at.stride], a.offset)
			}
		}
		m.Index = a.offset
	}
	if m.Index != nil {
		m.Scale = uint8(size)
	}
	return m
}

// constantPool holds the constants of the file being written.
var constantPool = map[string]operand.Mem{}

func (a *assembler) constant(c float64) operand.Mem {
	name, bits := fmt.Sprintf("d%016x", math.Float64bits(c)), operand.Constant(operand.U64(math.Float64bits(c)))
	if a.precision == single {
		name, bits = fmt.Sprintf("s%08x", math.Float32bits(float32(c))), operand.U32(math.Float32bits(float32(c)))
	}
	if _, ok := constantPool[name]; !ok {
		constantPool[name] = a.StaticGlobal(name)
		a.DataAttributes(attr.RODATA | attr.NOPTR)
		a.AppendDatum(bits)
	}
	return constantPool[name]
}

// loadLeaf puts a value that has no arguments in a register.
func (a *assembler) loadLeaf(n *node, r reg.Register) {
	switch n.op {
	case opLoad:
		if a.entrySize(n.at.slice) < int(a.precision) {
			a.emit("VCVTPS2PD", a.memory(n.at), r)
		} else {
			a.emit("VMOVUP*", a.memory(n.at), r)
		}
	case opBroadcast:
		a.emit("VBROADCASTS*", a.memory(n.at), r)
	case opScalar:
		parameter, err := a.Param(n.at.slice).Resolve()
		must(err)
		a.emit("VBROADCASTS*", parameter.Addr, r)
	default:
		a.emit("VBROADCASTS*", a.constant(n.constant), r)
	}
}
