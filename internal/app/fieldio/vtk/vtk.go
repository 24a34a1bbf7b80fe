// Package vtk finds the arrays in a file of VTK's XML image data (.vti), and undoes their encoding.
package vtk

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/core"
)

// A File is the structure of a .vti file, with its data yet to be read.
type File struct {
	BigEndian bool

	content    *io.SectionReader
	budget     int64 // the bytes that may yet be read
	whole      extent
	word       int // bytes in the numbers of a header
	compressor string
	appended   int64 // where such data start, or 0
	base64     bool  // they are encoded so
	pieces     []Piece
}

// An extent is the first and the last point along x, y and z.
type extent [6]int

// A Piece is the part of an array that lies in one box of the grid.
type Piece struct {
	// Start and Size count cells or points along z, y and x.
	Start, Size [3]int
	// Type is NumPy's code for the values, such as "f4".
	Type string

	name, data string // data is CellData or PointData
	attributes map[string]string
	extent     extent
	inline     int64 // where its text starts, or 0
}

// An Array has a value for each cell, or for each point.
type Array struct {
	// Size is along z, y and x. Shape lacks the axes along which the image is flat.
	Size   [3]int
	Shape  []int
	Pieces []Piece
}

var typeCodes = map[string]string{
	"Int8": "i1", "Int16": "i2", "Int32": "i4", "Int64": "i8", "Float32": "f4",
	"UInt8": "u1", "UInt16": "u2", "UInt32": "u4", "UInt64": "u8", "Float64": "f8",
}

// Array returns the array with a name, which may be left out if there is only one.
// "CellData/name" and "PointData/name" tell apart two of the same name.
func (f *File) Array(name string) (a Array, err error) {
	if a.Pieces, err = f.piecesOf(name); err != nil {
		return a, err
	}
	onPoints := a.Pieces[0].data == "PointData"
	a.Size = f.whole.size(onPoints)
	for axis, n := range a.Size {
		if x := 2 * (2 - axis); f.whole[x] != f.whole[x+1] {
			a.Shape = append(a.Shape, n)
		}
	}
	if a.Shape == nil {
		a.Shape = []int{1}
	}
	for i := range a.Pieces {
		p := &a.Pieces[i]
		if n := p.attributes["NumberOfComponents"]; n != "" && n != "1" {
			return a, invalid("the array %.60q has %.10s components; save one of them", p.name, n)
		}
		if p.Type = typeCodes[p.attributes["type"]]; p.Type == "" {
			return a, invalid("values of type %.20q are not supported", p.attributes["type"])
		}
		p.Size = p.extent.size(onPoints)
		for axis := range p.Start {
			x := 2 * (2 - axis)
			if p.Start[axis] = p.extent[x] - f.whole[x]; p.Start[axis] < 0 || p.Start[axis]+p.Size[axis] > a.Size[axis] {
				return a, invalid("a piece with the extent %v lies outside the whole, %v", p.extent, f.whole)
			}
		}
	}
	return a, nil
}

func (f *File) piecesOf(name string) (pieces []Piece, err error) {
	var all, matching []string
	seen := map[string]bool{}
	for _, p := range f.pieces {
		full := p.data + "/" + p.name
		matches := name == p.name || name == full || name == "" && p.name != "vtkGhostType"
		if matches {
			pieces = append(pieces, p)
		}
		if !seen[full] {
			if seen[full], all = true, append(all, p.name); matches {
				matching = append(matching, full)
			}
		}
	}
	switch {
	case len(matching) == 1:
		return pieces, nil
	case len(matching) == 2 && pieces[0].name == pieces[1].name:
		return nil, textscan.ChoiceError("the image", "array", "", matching)
	}
	return nil, textscan.ChoiceError("the image", "array", name, all)
}

func (e extent) size(onPoints bool) (size [3]int) {
	for x := range size {
		if size[x] = e[2*x+1] - e[2*x]; onPoints || size[x] == 0 {
			size[x]++
		}
	}
	slices.Reverse(size[:])
	return size
}

func parseExtent(text string) (e extent, err error) {
	words := strings.Fields(text)
	for i := range e {
		var n int64
		if len(words) == len(e) {
			n, err = strconv.ParseInt(words[i], 10, 32)
		}
		if e[i] = int(n); err != nil || len(words) != len(e) || i%2 == 1 && e[i] < e[i-1] {
			return e, invalid("the extent %.80q is not three ranges of points", text)
		}
	}
	return e, nil
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", core.ErrInvalid, fmt.Sprintf(format, args...))
}
