package textscan

import (
	"bytes"
	"errors"
	"regexp"
	"strconv"
)

// Numbers parses the numbers of one file, which must agree on their decimal mark.
// The zero value is ready for use.
type Numbers struct {
	point, comma sighting // the first number that surely has this decimal mark
	either       sighting // the first like 1,234
	scratch      []byte
}

type sighting struct {
	place
	text string
}

func (s *sighting) note(text []byte, at place) {
	if s.line == 0 {
		*s = sighting{at, Quote(text)}
	}
}

var (
	groupedWithPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(([ '\x{a0}]\d{3})+(\.\d*)?|(,\d{3})+\.\d*)$`)
	groupedWithComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ .'\x{a0}]\d{3})+,\d*$`)
	complexNumber    = regexp.MustCompile(`^\(?[-+\d.eE ]*\d[ijIJ]\)?$`)
)

// Parse returns the number in a cell. The line and column are for messages.
func (n *Numbers) Parse(cell []byte, line, column int) (float64, error) {
	at, text := place{line, column}, cell
	if len(cell) == 0 {
		return 0, at.errorf("an empty cell")
	}
	v, err := n.convert(text)
	if errors.Is(err, strconv.ErrSyntax) {
		text = ungroup(cell)
		v, err = n.convert(text)
	}
	switch {
	case err == nil:
	case errors.Is(err, strconv.ErrRange):
		return 0, at.errorf("%s is too large for a float64", Quote(cell))
	case complexNumber.Match(cell):
		return 0, at.errorf("%s is complex; only real values are supported", Quote(cell))
	default:
		return 0, at.errorf("%s is not a number", Quote(cell))
	}
	switch {
	case bytes.IndexByte(text, ',') < 0:
		if n.point.line == 0 && bytes.IndexByte(text, '.') >= 0 {
			n.point.note(cell, at)
		}
	case mayBeThousands(cell):
		n.either.note(cell, at)
	default:
		n.comma.note(cell, at)
	}
	return v, nil
}

// Err reports, once all numbers are parsed, a decimal mark that is in doubt.
func (n *Numbers) Err() error {
	switch {
	case n.comma.line > 0 && n.point.line > 0:
		return n.comma.errorf("%s has a decimal comma, but %s (%v) has a point; use one decimal mark and no thousands separators",
			n.comma.text, n.point.text, n.point.place)
	case n.either.line > 0 && n.comma.line == 0:
		return n.either.errorf("the comma in %s could mark decimals or thousands; use decimal points and no thousands separators", n.either.text)
	}
	return nil
}

// convert accepts a decimal comma, and Fortran's exponents: 1.0D+03 and 1.0+100.
func (n *Numbers) convert(text []byte) (float64, error) {
	plain, fraction := n.scratch[:0], false
	for i, c := range text {
		switch c {
		case ',', '.':
			c, fraction = '.', true
		case 'd', 'D':
			c = 'e'
		case '+', '-':
			if fraction && len(text)-i == 4 && countDigits(text[i-1:]) > 0 {
				plain = append(plain, 'e')
			}
		case 'x', 'X', '_': // Go's own spellings are typos here.
			return 0, strconv.ErrSyntax
		}
		plain = append(plain, c)
	}
	n.scratch = plain
	if string(plain) == "-nan" { // as C prints it
		plain = plain[1:]
	}
	return strconv.ParseFloat(string(plain), 64)
}

// ungroup removes thousands separators that can be nothing else.
func ungroup(cell []byte) []byte {
	separators := " '" + noBreak
	switch {
	case groupedWithPoint.Match(cell):
		separators += ","
	case groupedWithComma.Match(cell):
		separators += "."
	default:
		return cell
	}
	return bytes.Join(bytes.FieldsFunc(cell, func(r rune) bool { return bytes.ContainsRune([]byte(separators), r) }), nil)
}

// mayBeThousands reports a number like 1,234.
func mayBeThousands(cell []byte) bool {
	whole, fraction, _ := bytes.Cut(bytes.TrimLeft(cell, "+-"), []byte(","))
	return len(fraction) == 3 && countDigits(fraction) == 3 &&
		1 <= len(whole) && len(whole) <= 3 && whole[0] != '0'
}

func isNumber(cell []byte) bool {
	_, err := new(Numbers).Parse(cell, 1, 1)
	return err == nil
}
