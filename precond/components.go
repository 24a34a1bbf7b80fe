package precond

import "github.com/matprobe/matprobe/internal/mesh"

// Components say that each cell has several unknowns, and where a vector holds them. The zero
// value means one, or for an [operators.Complex] one complex number. Such an operator's
// components are complex too: with SideBySide(2), a cell has two complex unknowns.
type Components struct{ layout mesh.Components }

// SideBySide describes m unknowns in each cell, of which number k of cell i is x[i·m+k].
func SideBySide(m int) Components { return Components{mesh.Components{Count: countOf(m)}} }

// FieldByField describes m fields of n cells, one after the other: number k of cell i is x[k·n+i].
func FieldByField(m int) Components {
	return Components{mesh.Components{Count: countOf(m), ByField: true}}
}

// countOf keeps a count of 0 from passing for the zero value.
func countOf(m int) int {
	if m < 1 {
		return -1
	}
	return m
}
