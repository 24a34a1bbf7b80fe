package main

import (
	"fmt"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// makeSystem gives each cell of a stored matrix several unknowns.
func (p *problem) makeSystem(m int) error {
	p.components = mesh.Components{Count: m}
	s, err := inspect.NewSystem(vec.Default, p.a, p.grid, p.components)
	if err != nil {
		return err
	}
	if p.found = []int{s.N / m, m}; p.grid != nil {
		p.shape = append(p.grid.Shape(), m)
	}
	if t := s.Translations(); t != nil && (p.a.NullSpace() == nil || p.a.NullSpace().Dim() < t.Dim()) {
		p.null = t
	}
	return nil
}

func componentsHint(rows int, g *fdgrid.Grid) string {
	if rows%g.Size() != 0 {
		return ""
	}
	return fmt.Sprintf("; if each has %[1]d unknowns, add --components %[1]d", rows/g.Size())
}

// cells returns the shape without the components.
func (p *problem) cells() []int {
	if p.components.Count > 1 && p.grid != nil {
		return p.grid.Shape()
	}
	return p.shape
}

// firstField returns the first component of a solution on a grid, or else all of it.
func (p *problem) firstField(x []float64) []float64 {
	if p.components.Count < 2 || p.grid == nil {
		return x
	}
	field := make([]float64, p.grid.Size())
	p.components.Gather(vec.Default, field, x, 0)
	return field
}
