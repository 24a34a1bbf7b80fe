package main

import (
	"cmp"
	"fmt"
	"strings"
)

// A twin writes the body of a kernel as scalar Go, for one lane.
type twin struct {
	strings.Builder
	kernel *kernel
	float  string
	index  func(at address) string
	names  map[*node]string
}

func (t *twin) printf(format string, args ...string) {
	for _, arg := range args {
		format = strings.Replace(format, "%s", arg, 1)
	}
	t.WriteString(format + "\n")
}

var expressions = map[operation]string{
	opAdd: "$0 + $1", opSub: "$0 - $1", opMul: "$0 * $1", opDiv: "$0 / $1", opMax: "max($0, $1)", opMin: "min($0, $1)",
	opSqrt: "math.Sqrt($0)", opAbs: "math.Abs($0)", opMulAdd: "$0 + $1*$2", opMulSub: "$0 - $1*$2",
}

func (t *twin) expression(op operation, args []*node) string {
	text := expressions[op]
	for i, arg := range args {
		text = strings.Replace(text, fmt.Sprint("$", i), t.value(arg), 1)
	}
	return text
}

// value names a node, and reads it first if it is a load that has not been made.
func (t *twin) value(n *node) string {
	switch {
	case n.op == opScalar:
		return n.at.slice
	case n.op == opConstant:
		return fmt.Sprintf("(%v)", n.constant)
	case t.names[n] == "":
		t.define(n, t.converted(t.index(n.at), t.kernel.typeOf(n.at.slice)[2:], t.float))
	}
	return t.names[n]
}

func (t *twin) converted(text, from, to string) string {
	if from == to {
		return text
	}
	return to + "(" + text + ")"
}

func (t *twin) define(n *node, text string) {
	t.names[n] = fmt.Sprint("v", len(t.names))
	t.printf("%s := %s", t.names[n], text)
}

func (t *twin) body(k *kernel) {
	t.kernel, t.names = k, map[*node]string{}
	for _, n := range k.body {
		if n.op == opStore {
			t.printf("%s = %s", t.index(n.at), t.converted(t.value(n.args[0]), t.float, k.typeOf(n.at.slice)[2:]))
		} else {
			t.define(n, t.expression(n.op, n.args))
		}
	}
	if k.fold != nil {
		t.printf("total = %s", t.expression(k.fold.op, append([]*node{scalar("total")}, k.fold.args...)))
	}
}

// arguments lists the parameters of k, with a suffix on each slice.
func arguments(k *kernel, suffix string) string {
	var list []string
	for _, p := range k.params {
		if list = append(list, p.name); p.isSlice() {
			list[len(list)-1] += suffix
		}
	}
	return strings.Join(list, ", ")
}

func streamSource(kernels []*kernel) string {
	t := &twin{float: "float64", index: func(at address) string { return at.slice + "[i]" }}
	t.printf("package simd\n\nimport \"math\"\n\n// streams are the stream kernels of one instruction set.\ntype streams struct {\nlanes int")
	for _, k := range kernels {
		t.printf("%s func%s", k.name, k.signature(""))
	}
	t.printf("}\n\nvar goStreams = streams{\nlanes: 1,")
	for _, k := range kernels {
		t.printf("%s: %sGo,", k.name, k.private())
	}
	t.printf("}")
	for _, k := range kernels {
		t.dispatcher(k)
		t.printf("\nfunc %sGo%s {", k.private(), k.signature(""))
		t.trim(k)
		if k.fold != nil {
			t.printf("total := %s", map[bool]string{false: "0.0", true: "math.Inf(1)"}[k.fold.op == opMin])
		}
		t.printf("for i := range %s {", k.params[0].name)
		t.body(k)
		t.printf("}")
		if k.fold != nil {
			t.printf("return total")
		}
		t.printf("}")
	}
	return t.String()
}

func (t *twin) trim(k *kernel) {
	for _, p := range k.params[1:] {
		if p.isSlice() {
			t.printf("%s = %s[:len(%s)]", p.name, p.name, k.params[0].name)
		}
	}
}

// dispatcher writes the exported function: whole vectors in assembly, the rest in Go.
func (t *twin) dispatcher(k *kernel) {
	first := k.params[0].name
	head := fmt.Sprintf("active.%s(%s)", k.name, arguments(k, "[:n]"))
	tail := fmt.Sprintf("%sGo(%s)", k.private(), arguments(k, "[n:]"))
	t.printf("\n// %s %s.\nfunc %s%s {", k.name, k.doc, k.name, k.signature(""))
	if k.fold == nil {
		t.printf("n := len(%s) &^ (active.lanes - 1)\nif n > 0 {\n%s\n}\nif n < len(%s) {\n%s\n}\n}", first, head, first, tail)
		return
	}
	merge := opAdd
	if k.fold.op != opMulAdd {
		merge = k.fold.op
	}
	t.printf("n := len(%s) &^ (%s*active.lanes - 1)\ntotal := %s", first, fmt.Sprint(accumulators), tail)
	t.printf("if n > 0 {\ntotal = %s\n}\nreturn total\n}", t.expression(merge, []*node{scalar(head), scalar("total")}))
}

func panelSource(kernels []*kernel) string {
	t := &twin{float: "T"}
	t.printf("package simd\n\n// lanewise are the panel kernels that treat each lane alike. Each runs count rounds.\ntype lanewise[T Float] struct {")
	for _, k := range kernels {
		if k.doc != "" {
			t.printf("// %s %s.\n%s func%s", k.name, k.doc, k.name, k.signature("T"))
		}
	}
	t.printf("// Radix holds the stages of a complex FFT, for the radices that have them.\nRadix map[int]Butterflies[T]\n}")
	t.printf("\nfunc goLanewise[T Float]() lanewise[T] {\nreturn %s\n}", panelTable(kernels, "T", func(k *kernel) string { return k.private() + "Go[T]" }))
	for _, k := range kernels {
		t.index = func(at address) string { return laneIndex(k, at) }
		t.printf("\nfunc %sGo[T Float]%s {\nlanes := Lanes[T]()\nfor i := range count {\nfor l := range lanes {", k.private(), k.signature("T"))
		t.body(k)
		t.printf("}\n}\n}")
	}
	return t.String()
}

func laneIndex(k *kernel, at address) string {
	var terms []string
	term := func(factor int, name string) {
		if factor == 1 && name != "" {
			terms = append(terms, name)
		} else if factor != 0 {
			terms = append(terms, strings.TrimSuffix(fmt.Sprint(factor, "*", name), "*"))
		}
	}
	s := k.steps[at.slice]
	term(s.vectors, "i*lanes")
	term(s.entries, "i")
	term(at.row, at.stride)
	if at.table != "" {
		term(1, laneIndex(k, address{slice: at.table, entries: at.column, shared: true}))
	}
	term(at.vectors, "lanes")
	term(at.entries, "")
	if !at.shared {
		term(1, "l")
	}
	return at.slice + "[" + cmp.Or(strings.Join(terms, "+"), "0") + "]"
}
