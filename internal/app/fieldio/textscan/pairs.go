package textscan

import (
	"bytes"
	"encoding/binary"
)

// chooseSeparator settles the separator. The hard case is a file of lines such
// as 1,5, which are either two integers or one number with a decimal comma.
func (t *tableReader) chooseSeparator() error {
	t.separator = separatorOf(t.row)
	p, ok := t.surveyPairs()
	t.nextRow()
	if !ok {
		return nil
	}
	named := len(t.headings) > 0 && separator(',').count(t.headings[len(t.headings)-1].text) == 2
	switch {
	case t.Count == p.rows, p.leadingZero:
		t.separator = blanks
	case t.Count > 0, named, p.rows == 2 && p.pairs == 2 && !p.thousands: // A square is a table.
		t.separator = ','
	case p.pairs < p.rows:
		return p.first.errorf("%s could be one number with a decimal comma, or two in a table with ragged rows (line %d has one); use decimal points, or give --shape", p.first.text, p.single)
	default:
		return p.first.errorf("%s could be one number or two; use decimal points, or give --shape", p.first.text)
	}
	return nil
}

// A pairSurvey describes a file whose rows are all like 1,5 or like 2.
type pairSurvey struct {
	rows, pairs int
	first       sighting // pair
	single      int      // a line without a comma
	leadingZero bool     // 1,05 is not two integers
	thousands   bool     // some row is like 1,234
}

// surveyPairs looks ahead from the current row. It gives up at the first row of
// another kind, which in most files is the first of all.
func (t *tableReader) surveyPairs() (p pairSurvey, ok bool) {
	var numbers Numbers
	lines := t.lines
	for row := t.row; row != nil && p.rows <= t.MaxValues; row = t.scanRow() {
		t.ahead.push(row, lines.Number)
		if _, err := numbers.convert(row); err != nil || bytes.IndexByte(row, '.') >= 0 || row[len(row)-1] == ',' {
			return p, false
		}
		p.rows++
		_, fraction, found := bytes.Cut(row, []byte(","))
		if !found {
			p.single = lines.Number
			continue
		}
		p.pairs++
		p.first.note(row, place{line: lines.Number})
		p.leadingZero = p.leadingZero || fraction[0] == '0' && countDigits(fraction) > 1
		p.thousands = p.thousands || mayBeThousands(row)
	}
	return p, p.pairs > 0
}

// A backlog is a queue of rows with their line numbers, packed tightly.
type backlog []byte

func (b *backlog) push(row []byte, line int) {
	*b = binary.AppendUvarint(*b, uint64(line))
	*b = append(append(*b, row...), '\n')
}

func (b *backlog) pop() (row []byte, line int) {
	if len(*b) == 0 {
		return nil, 0
	}
	number, n := binary.Uvarint(*b)
	row, *b, _ = bytes.Cut((*b)[n:], []byte("\n"))
	return row, int(number)
}
