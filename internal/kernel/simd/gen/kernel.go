package main

import (
	"fmt"
	"strings"
)

// A precision is the size of a float in bytes.
type precision int

const (
	single precision = 4
	double precision = 8
)

func (p precision) goType() string { return fmt.Sprint("float", 8*int(p)) }

type instructionSet struct {
	tag       string
	bytes     int // of a register
	registers int
}

var instructionSets = []instructionSet{{"avx2", 32, 16}, {"avx512", 64, 32}}

// A kernel is a loop whose body is a straight list of vector operations.
//
// A stream kernel runs over its first slice, and may fold a value into a result.
// A panel kernel is generic in T and runs count times over 64-byte vectors.
type kernel struct {
	name, doc string
	precision precision // of a stream kernel's arithmetic
	params    []param
	steps     map[string]step // of a panel kernel's slices
	body      []*node
	fold      *node
}

type param struct{ name, goType string }

func (p param) isSlice() bool { return strings.HasPrefix(p.goType, "[]") }

// A step is how far a slice moves in one round, in vectors or in entries.
type step struct{ vectors, entries int }

// newKernel reads a parameter list such as "dst, x []float64, a float64".
func newKernel(name, params, doc string) *kernel {
	k := &kernel{name: name, doc: doc, precision: double}
	untyped := 0
	for _, field := range strings.Split(params, ", ") {
		name, goType, typed := strings.Cut(field, " ")
		k.params = append(k.params, param{name: name})
		for ; typed && untyped < len(k.params); untyped++ {
			k.params[untyped].goType = goType
		}
	}
	return k
}

func (k *kernel) typeOf(name string) string {
	for _, p := range k.params {
		if p.name == name {
			return p.goType
		}
	}
	panic(k.name + " has no parameter " + name)
}

// signature returns the parameters and the result, with the given type for T.
func (k *kernel) signature(t string) string {
	var list []string
	for _, p := range k.params {
		list = append(list, p.name+" "+strings.Replace(p.goType, "T", t, 1))
	}
	if k.fold != nil {
		return "(" + strings.Join(list, ", ") + ") " + k.precision.goType()
	}
	return "(" + strings.Join(list, ", ") + ")"
}

func (k *kernel) private() string { return strings.ToLower(k.name[:1]) + k.name[1:] }

func asmName(private string, set instructionSet, p precision) string {
	return fmt.Sprintf("%s%sF%d", private, strings.ToUpper(set.tag), 8*int(p))
}

type operation int

const (
	opLoad      operation = iota // a vector from memory
	opBroadcast                  // one entry from memory, in every lane
	opScalar                     // a parameter
	opConstant
	opAdd
	opSub
	opMul
	opDiv
	opMax
	opMin
	opSqrt
	opAbs
	opMulAdd // c + a·b
	opMulSub // c − a·b
	opShuffle
	opStore
)

// A node is one operation and its value. Loads are made at their first use, so a
// kernel that works in place must use all its inputs before it stores.
type node struct {
	op       operation
	args     []*node
	at       address
	constant float64
	opcode   string // of a shuffle
	control  int    // of a shuffle, or -1
}

// An address is slice[vectors·lanes + entries + row·stride + table[column]].
type address struct {
	slice            string
	vectors, entries int
	row              int
	stride           string
	table            string
	column           int
	shared           bool // by all the lanes
}

func (n *node) isLeaf() bool { return n.op <= opConstant }

func load(at address) *node    { return &node{op: opLoad, at: at} }
func scalar(name string) *node { return &node{op: opScalar, at: address{slice: name}} }
func constant(c float64) *node { return &node{op: opConstant, constant: c} }
func entry(slice string) *node { return load(address{slice: slice}) }

func broadcast(slice string, i int) *node {
	return &node{op: opBroadcast, at: address{slice: slice, entries: i, shared: true}}
}

func (k *kernel) do(op operation, args ...*node) *node {
	n := &node{op: op, args: args}
	k.body = append(k.body, n)
	return n
}

func (k *kernel) add(a, b *node) *node       { return k.do(opAdd, a, b) }
func (k *kernel) sub(a, b *node) *node       { return k.do(opSub, a, b) }
func (k *kernel) mul(a, b *node) *node       { return k.do(opMul, a, b) }
func (k *kernel) div(a, b *node) *node       { return k.do(opDiv, a, b) }
func (k *kernel) mulAdd(c, a, b *node) *node { return k.do(opMulAdd, c, a, b) }
func (k *kernel) mulSub(c, a, b *node) *node { return k.do(opMulSub, c, a, b) }
func (k *kernel) store(at address, v *node)  { k.do(opStore, v).at = at }
func (k *kernel) setDst(v *node)             { k.store(address{slice: "dst"}, v) }

// reduce makes the kernel return op(result, args...) over all entries, from 0, or from +Inf for opMin.
func (k *kernel) reduce(op operation, args ...*node) { k.fold = &node{op: op, args: args} }
