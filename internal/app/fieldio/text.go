package fieldio

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/matprobe/matprobe/internal/app/fieldio/deck"
	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/core"
)

// A textReader returns [textscan.ErrOtherFormat] for text that is not of its format.
type textReader func(r io.Reader, s ReadSettings, expect textscan.TableSettings) (Field, error)

// readText reads a table of numbers, or with a shape any list of them. Only text that is
// no such thing is tried as GSLIB or as a deck, so these never change what a table means.
func (in *input) readText(s ReadSettings) (Field, error) {
	s, err := s.whole()
	if err != nil {
		return Field{}, err
	}
	expect := textscan.TableSettings{MaxValues: s.MaxCells}
	if len(s.Shape) > 0 {
		if expect.Count, err = CountCells(s.Shape, s.MaxCells); err != nil {
			return Field{}, err
		}
	}
	attempt := func(read textReader) (Field, error) {
		r, _, err := in.streamed(s.MaxCells)
		if err != nil {
			return Field{}, err
		}
		return read(r, s, expect)
	}
	field, tableErr := Field{}, errNoMembers
	if s.member == "" {
		field, tableErr = attempt(readTable)
	}
	switch {
	case errors.Is(tableErr, textscan.ErrMatrixMarket):
		mtx, _ := formatOfContent([]byte(mtxBanner))
		return in.readAs(mtx, s)
	case tableErr == nil, errors.Is(tableErr, errPacking), errors.Is(tableErr, textscan.ErrIdle), errors.Is(tableErr, textscan.ErrBinary):
		return field, tableErr
	}
	for _, read := range []textReader{readGSLIB, readDeck} {
		if field, err := attempt(read); !errors.Is(err, textscan.ErrOtherFormat) {
			return field, err
		}
	}
	return Field{}, tableErr
}

func readTable(r io.Reader, s ReadSettings, expect textscan.TableSettings) (Field, error) {
	table, err := textscan.ReadTable(r, expect)
	if err != nil {
		return Field{}, err
	}
	return s.fieldOf(table, expect.Count)
}

func readGSLIB(r io.Reader, s ReadSettings, expect textscan.TableSettings) (Field, error) {
	table, err := textscan.ReadGSLIB(r, s.member, expect)
	if err != nil {
		return Field{}, err
	}
	return s.fieldOf(table, expect.Count)
}

func readDeck(r io.Reader, s ReadSettings, expect textscan.TableSettings) (Field, error) {
	a, err := deck.Read(r, s.member, expect)
	if err != nil {
		return Field{}, err
	}
	s.warn(a.Warnings...)
	return s.fieldOf(textscan.Table{Shape: a.Shape, Values: a.Values, Declared: a.Shape != nil}, expect.Count)
}

// fieldOf gives a table the shape of the settings, which has so many cells, unless it declares its own.
func (s ReadSettings) fieldOf(t textscan.Table, cells int) (Field, error) {
	field, poured := Field{Shape: t.Shape, Values: t.Values}, len(s.Shape) > 0 && !t.Declared
	if poured {
		if field.Shape = slices.Clone(s.Shape); len(t.Values) != cells {
			return Field{}, fmt.Errorf("%w: it holds %d numbers, but the shape %s needs %d", core.ErrShape, len(t.Values), core.Shape(s.Shape), cells)
		}
	}
	if err := s.checkNoData(field, "NODATA", t.NoData...); err != nil {
		return Field{}, err
	}
	if t.Wrapped && !poured && s.SetsGrid {
		s.warn(fmt.Sprintf("the file does not declare its grid, so it is read as %s, as its lines are laid out; give --shape if that is not the grid", core.Shape(t.Shape)))
	}
	return field, nil
}
