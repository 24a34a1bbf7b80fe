package main

import (
	"fmt"
	"strings"
)

// tableSource lists the assembly functions of each instruction set.
func tableSource(streams, panels []*kernel) string {
	var b strings.Builder
	b.WriteString("//go:build !purego\n\npackage simd\n")
	for _, set := range instructionSets {
		fmt.Fprintf(&b, "\nvar %sKernels = kernels{\nname: %q,\nstreams: streams{\nlanes: %d,\n", set.tag, set.tag, set.bytes/int(double))
		for _, k := range streams {
			fmt.Fprintf(&b, "%s: %s,\n", k.name, asmName(k.private(), set, k.precision))
		}
		b.WriteString("},\n")
		for _, p := range []precision{single, double} {
			table := panelTable(panels, p.goType(), func(k *kernel) string { return asmName(k.private(), set, p) })
			fmt.Fprintf(&b, "panels%d: Panels[%s]{\nTranspose: %s,\nProduct: %s,\nPrefetch: %s,\nlanewise: %s,\n},\n",
				8*int(p), p.goType(), asmName("transpose", set, p), asmName("product", set, p), asmName("prefetch", set, p), table)
		}
		b.WriteString("}\n")
	}
	return b.String()
}

// panelTable returns a literal of type lanewise. The butterflies come first in
// kernels, four to a radix.
func panelTable(kernels []*kernel, float string, name func(k *kernel) string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "lanewise[%s]{\n", float)
	for _, k := range kernels[4*len(radices):] {
		fmt.Fprintf(&b, "%s: %s,\n", k.name, name(k))
	}
	fmt.Fprintf(&b, "Radix: map[int]Butterflies[%s]{\n", float)
	for i, radix := range radices {
		k := kernels[4*i:]
		fmt.Fprintf(&b, "%d: {%s, %s, %s, %s},\n", radix, name(k[0]), name(k[1]), name(k[2]), name(k[3]))
	}
	return b.String() + "},\n}"
}
