package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

func (f *mediumFlags) readMedium() (m medium, err error) {
	phases, err := parsePhases(f.phases)
	if err != nil {
		return m, blame("--phases", err)
	}
	var shape []int
	if m.grid, err = f.givenGrid(); err != nil {
		return m, err
	} else if m.grid != nil {
		shape = m.grid.Shape()
	}
	source, paths := "--shape", f.coefFiles()
	if !f.session.peers.Same(fmt.Sprintf("%q", paths)) {
		return m, fmt.Errorf("--coef: the ranks do not all find the same files for %q", f.coef)
	}
	share := func(array []int, cells int) peers.Layout { return f.coefLayout(m.grid, array, cells) }
	for axis, path := range paths {
		if path == "" {
			return m, fmt.Errorf("--coef: %q names no file for axis %d", f.coef, axis)
		}
		field, err := f.read(path, fieldio.ReadSettings{Shape: shape, DType: f.dtype, Phases: phases, BytesPerCell: f.bytesPerCell(), SetsGrid: m.grid == nil, Share: share})
		if err != nil {
			return m, err
		}
		if m.grid == nil {
			m.grid, err = fdgrid.NewDistributed(f.session.comm, gridShape(field.Shape)...)
			source, err = path, f.session.adviseOnThinGrid(gridShape(field.Shape), err)
		} else if !fits(field.Shape, m.grid.Shape()) {
			err = fmt.Errorf("%w: the coefficient is %s, but %s is %v", core.ErrShape, core.Shape(field.Shape), source, m.grid)
		}
		if err == nil {
			err = f.checkMemory(m.grid)
		}
		if err == nil && phases != nil {
			err = fieldio.MapPhases(field, phases)
		}
		if m.diagonal = append(m.diagonal, field.Values); err != nil {
			return m, blame(path, err)
		}
	}
	if m.name, m.alpha = f.coef, m.diagonal[0]; len(m.diagonal) == 1 {
		m.diagonal = nil
	}
	return m, nil
}

// coefLayout gives each rank its slab of a grid, or if that is nil of the one that the array will set.
func (f *mediumFlags) coefLayout(g *fdgrid.Grid, array []int, cells int) peers.Layout {
	if g != nil && fits(array, g.Shape()) {
		return mesh.LayoutOf(g)
	} else if planes := gridShape(array)[0]; g == nil && planes >= f.session.peers.Size() {
		return peers.Even(f.session.peers, planes).Scaled(cells/planes, 1)
	}
	return f.evenly(array, cells) // it is about to be refused
}

// gridShape drops the axes of length 1 from an array that has too many, such as a batch of one.
func gridShape(shape []int) []int {
	if len(shape) <= 3 {
		return shape
	} else if long := squeeze(shape); len(long) > 0 {
		return long
	}
	return []int{1}
}

// coefFiles returns the list in --coef, unless the whole of it names a file, or a part of one.
func (f *mediumFlags) coefFiles() []string {
	missing := func(path string) bool {
		_, err := os.Stat(fieldio.FileOf(path))
		return err != nil
	}
	list := splitList(f.coef)
	if missing(f.coef) || fieldio.FileOf(f.coef) != f.coef && !slices.ContainsFunc(list, missing) {
		return list
	}
	return []string{f.coef}
}

// parsePhases reads a list such as "0=1,255=10". It returns nil for an empty one.
func parsePhases(list string) (map[float64]float64, error) {
	if list == "" {
		return nil, nil
	}
	phases := map[float64]float64{}
	for pair := range strings.SplitSeq(list, ",") {
		words, err := parseList(pair, "=", parseFloat)
		if err != nil || len(words) != 2 || !vec.IsFinite(words[0]) {
			return nil, fmt.Errorf("%q is not a pair such as 255=10", pair)
		}
		stored, alpha := words[0], words[1]
		if alpha < 0 || !vec.IsFinite(alpha) {
			return nil, fmt.Errorf("the coefficient in %q must be finite and not negative", pair)
		}
		if _, twice := phases[stored]; twice {
			return nil, fmt.Errorf("the value %v is given twice", stored)
		}
		phases[stored] = alpha
	}
	return phases, nil
}
