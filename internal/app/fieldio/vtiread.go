package fieldio

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/app/fieldio/vtk"
	"github.com/matprobe/matprobe/internal/core"
)

// readVTI reads an array of VTK image data as z × y × x. Values on points are taken as those of cells.
func readVTI(r io.Reader, size int64, s ReadSettings) (Field, error) {
	s, err := s.whole()
	if err != nil {
		return Field{}, err
	}
	content, err := randomAccess(r, size)
	if err != nil {
		return Field{}, err
	}
	file, err := vtk.Open(content, size)
	if err != nil {
		return Field{}, err
	}
	a, err := file.Array(s.member)
	if err != nil {
		return Field{}, err
	}
	cells, err := CountCells(a.Shape, s.MaxCells)
	if err != nil {
		return Field{}, err
	}
	stored := 0.0
	for _, p := range a.Pieces {
		stored += float64(p.Size[0] * p.Size[1] * p.Size[2])
	}
	const sharing = 8 // the most pieces that meet at a point
	switch {
	case stored < float64(cells) || stored > sharing*float64(cells):
		return Field{}, invalid("the pieces hold %.0f values, but the whole extent is %s", stored, core.Shape(a.Shape))
	case stored > file.Expansion()*float64(size):
		return Field{}, invalid("the header promises %s values, more than a file of %d bytes can hold", core.Shape(a.Shape), size)
	}
	field := Field{Shape: a.Shape}
	if len(a.Pieces) == 1 {
		field.Values, err = readPiece(file, a.Pieces[0], s)
	} else if field.Values, err = s.newValues(cells); err == nil {
		err = assemble(field.Values, file, a, s)
	}
	return field, err
}

func assemble(dst []float64, file *vtk.File, a vtk.Array, s ReadSettings) error {
	filled := make([]bool, len(dst))
	for _, p := range a.Pieces {
		values, err := readPiece(file, p, s)
		if err != nil {
			return err
		}
		for i, v := range values {
			z, y, x := p.Start[0]+i/p.Size[2]/p.Size[1], p.Start[1]+i/p.Size[2]%p.Size[1], p.Start[2]+i%p.Size[2]
			cell := (z*a.Size[1]+y)*a.Size[2] + x
			dst[cell], filled[cell] = v, true
		}
	}
	if i := slices.Index(filled, false); i >= 0 {
		return invalid("no piece holds %s", core.Place(i, a.Shape))
	}
	return nil
}

func readPiece(file *vtk.File, p vtk.Piece, s ReadSettings) ([]float64, error) {
	l, cells := layout{shape: p.Size[:], element: elements[p.Type], bigEndian: file.BigEndian}, p.Size[0]*p.Size[1]*p.Size[2]
	if p.IsText() {
		return readWords(file.Text(p), cells, p.Type, s)
	}
	stream, err := file.Bytes(p, int64(cells)*int64(l.element.size))
	if err != nil {
		return nil, err
	}
	piece, err := l.read(stream, s)
	if err != nil {
		return nil, err
	}
	if _, err := io.CopyN(io.Discard, stream, 1); err == nil {
		return nil, invalid("the array holds more values than its extent")
	} else if !errors.Is(err, io.EOF) {
		return nil, damaged(err)
	}
	return piece.Values, nil
}

// readWords rounds to the array's type, so that text gives the same values as binary data.
func readWords(text io.Reader, cells int, code string, s ReadSettings) ([]float64, error) {
	values, err := s.newValues(cells)
	if err != nil {
		return nil, err
	}
	bits, words, count := 64, bufio.NewScanner(text), 0
	if code == "f4" {
		bits = 32
	}
	for words.Split(bufio.ScanWords); words.Scan(); count++ {
		if count == cells {
			return nil, invalid("the array holds more values than the %d of its extent", cells)
		}
		if values[count], err = strconv.ParseFloat(string(words.Bytes()), bits); err != nil {
			return nil, invalid("value %d of the array, %s, is not a number", count, textscan.Quote(words.Bytes()))
		}
	}
	if words.Err() != nil {
		return nil, damaged(words.Err())
	} else if count < cells {
		return nil, invalid("the array holds %d values, but its extent needs %d", count, cells)
	}
	return values, nil
}
