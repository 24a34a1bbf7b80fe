// Package deck reads one array of a reservoir simulator's input, in the GRDECL form of Eclipse.
//
// A deck is a list of keywords, each followed by records that end in a slash. The
// array is taken as it is listed, so a deck that goes on to change it is refused.
package deck

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/internal/core"
)

// An Array holds the values of a keyword, with x the fastest.
type Array struct {
	// Shape is nz×ny×nx if the deck declares its grid, and otherwise nil.
	Shape    []int
	Values   []float64
	Warnings []string
}

// Read returns the array of a keyword, which needs no name if it is the only property. Without a
// grid in the deck, it must have s.Count values. The error is [textscan.ErrOtherFormat] if
// the text has neither a closing slash nor a repeat count, and no such keyword.
func Read(r io.Reader, name string, s textscan.TableSettings) (Array, error) {
	d := &reader{lines: textscan.NewLines(r), wanted: strings.ToUpper(name), limit: s.MaxValues, changes: map[string]change{}}
	for (d.evident || d.doubts < maxDoubts) && d.lines.Next() {
		d.readLine(d.lines.Text)
	}
	switch {
	case !d.evident && (name == "" || d.chosen == nil):
		return Array{}, textscan.ErrOtherFormat
	case d.lines.Err() != nil:
		return Array{}, d.lines.Err()
	}
	if err := d.checkChoice(name); err != nil {
		return Array{}, err
	}
	shape, err := d.shape(s.Count)
	if err != nil {
		return Array{}, err
	}
	if err := memory.CheckMore("reading it", 8*float64(d.chosen.count)); err != nil {
		return Array{}, err
	}
	return Array{shape, d.chosen.expand(), d.warnings()}, nil
}

func (d *reader) checkChoice(name string) error {
	keyword := d.wanted
	if d.chosen != nil {
		keyword = d.chosen.keyword
	}
	if c, changed := d.changes[keyword]; changed && (name != "" || len(d.properties) == 1) {
		return fmt.Errorf("%w: line %d: %s sets %s, and only an array that is listed whole and once can be read; export the final property",
			core.ErrInvalid, c.line, c.by, keyword)
	}
	if d.chosen == nil || name == "" && len(d.properties) > 1 {
		err := textscan.ChoiceError("the deck", "keyword", name, d.properties)
		if d.chosen == nil && d.included.line > 0 {
			return fmt.Errorf("%w; the %s in line %d is not followed, so give the file that lists the array", err, d.included.by, d.included.line)
		}
		return err
	}
	if err := cmp.Or(d.chosen.err, d.numbers.Err()); err != nil {
		return fmt.Errorf("%s: %w", d.chosen.name(), err)
	}
	return nil
}

// shape checks the count of values, against the deck's own grid if it has one.
func (d *reader) shape(given int) ([]int, error) {
	list := d.chosen
	if slices.Contains(widthKeywords, list.keyword) {
		return []int{list.count}, nil
	}
	if d.grid == nil {
		if given == 0 {
			return nil, fmt.Errorf("%w: %s has %d values, and no SPECGRID or DIMENS gives their grid; give --shape as NZxNYxNX", core.ErrShape, list.name(), list.count)
		} else if list.count != given {
			return nil, fmt.Errorf("%w: %s has %d values, but the shape needs %d", core.ErrShape, list.name(), list.count, given)
		}
		return nil, nil
	}
	sizes, cells := d.grid.expand(), 1.0
	var shape []int
	for _, n := range slices.Backward(sizes) {
		if n >= 1 && n <= float64(d.limit) && n == float64(int(n)) {
			shape, cells = append(shape, int(n)), cells*n
		}
	}
	switch {
	case len(shape) != gridSizes:
		return nil, fmt.Errorf("%w: %s does not start with the three counts of a grid within --max-cells", core.ErrShape, d.grid.keyword)
	case cells != float64(list.count):
		return nil, fmt.Errorf("%w: %s has %d values, but %s declares the shape %s", core.ErrShape, list.name(), list.count, d.grid.keyword, core.Shape(shape))
	}
	return shape, nil
}

func (d *reader) warnings() (list []string) {
	if d.inactive && d.chosen.keyword != "ACTNUM" {
		list = append(list, "ACTNUM makes some cells inactive, and is not applied: they keep their values of "+d.chosen.name())
	}
	if d.included.line > 0 {
		list = append(list, fmt.Sprintf("the %s in line %d is not followed, so any change that it makes to %s is missed", d.included.by, d.included.line, d.chosen.name()))
	}
	return list
}
