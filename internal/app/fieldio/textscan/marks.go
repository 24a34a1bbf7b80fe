package textscan

import (
	"bytes"
	"regexp"
)

var (
	// formulaError matches what a spreadsheet leaves in a cell whose formula failed, in English.
	formulaError = regexp.MustCompile(`^#(N/A|NV\b|[A-Z/0]+[!?])`)
	// errorMark matches a whole such cell in any language. Most are capitals that end in ! or ?, or are like #N/D.
	errorMark = regexp.MustCompile(`^(#([¡¿]?[^\s\p{Ll}\d#!?][^\s\p{Ll}#!?]*[!?]|\pL/\pL!?|\p{Lo}+/\p{Lo}+|` +
		`(?i:yok|saknas|puuttuu|puudub|hi.nyzik|nen._k_dispozici|nedostupn.|getting_data|error!?|(div/0|num|value|ref|null)!|name\?))|Err:\d{3})$`)
	// spacedMark starts with a mark that has a space before its ! or ?, as French sets them.
	spacedMark = regexp.MustCompile(`^"?#\p{Lu}[\p{Lu}/0]+ [!?]([",;|\t]|$| +[-+.\d#])`)
	// overflow is what a spreadsheet shows in a column that is too narrow, or else a rule.
	overflow = regexp.MustCompile(`^###+$`)
	capitals = regexp.MustCompile(`^#[^\p{Ll}\d#]+$|[!?]$`)
)

// maskedCell is how NumPy prints a masked value.
const maskedCell = "--"

// startsWithError reports text that starts with a failed formula, and not with a comment.
func startsWithError(text []byte) bool {
	const longestMark = 64
	if len(text) < 3 || text[0] != '#' || isBlank(text[1]) {
		return false
	}
	cell, rest := firstCell(text[:min(len(text), longestMark)])
	return formulaError.Match(cell) || errorMark.Match(cell) && !startsWithWord(rest)
}

// closeUpMark turns a line that starts with #VALEUR ! into one with #VALEUR!.
func closeUpMark(line []byte) []byte {
	if len(line) > 2 && (line[0] == '#' || line[1] == '#') && spacedMark.Match(line) {
		return bytes.Replace(line, []byte(" "), nil, 1)
	}
	return line
}

// startsWithOverflow reports a run of # that no words follow.
func startsWithOverflow(text []byte) bool {
	rest := bytes.TrimLeft(text, "#")
	return len(text)-len(rest) > 2 && !startsWithWord(bytes.TrimLeft(rest, punctuation))
}

func firstCell(line []byte) (cell, rest []byte) {
	line = bytes.TrimLeft(line, `"`)
	if end := bytes.IndexAny(line, punctuation); end >= 0 {
		return line[:end], line[end:]
	}
	return line, nil
}

// A commentWatch notes the comments that could as well be rows whose first value
// is missing. Which they are depends on the width of the table, which is known later.
type commentWatch struct {
	sure    sighting         // has numbers behind a separator that prose does not use
	byWidth map[int]sighting // the first with so many cells
	lone    sighting         // a mark alone on its line, until the next line is known
	frame   byte             // what that mark is made of
	remark  byte             // what the last line starts with, if it was an ordinary comment
	started bool             // a row of numbers has been seen
}

// see takes each line, and what is left of it without its comment.
func (w *commentWatch) see(line, row []byte, number int) {
	if row != nil {
		w.started = w.started || startsWithNumber(row)
		w.settleLone()
		w.remark = 0
		return
	}
	mark, cells, s := w.asRow(line)
	switch {
	case cells == 0: // A mark beside a comment of the same style is its frame.
		if len(bytes.TrimLeft(line, punctuation)) > 0 && string(line) != "/" {
			if w.remark = bytes.TrimLeft(line, punctuation)[0]; w.remark == w.frame {
				w.lone = sighting{}
			}
		}
	case cells == 1:
		if w.frame = mark[0]; w.remark != w.frame {
			w.lone.note(mark, place{number, 1})
		}
	case s != blanks && isFiller(mark):
		w.sure.note(mark, place{number, 1})
	default:
		w.note(cells, sighting{place{number, 1}, Quote(mark)})
	}
}

func (w *commentWatch) settleLone() {
	if w.lone.line > 0 {
		w.note(1, w.lone)
		w.lone = sighting{}
	}
}

func (w *commentWatch) note(width int, s sighting) {
	if w.byWidth == nil {
		w.byWidth = map[int]sighting{}
	}
	if _, seen := w.byWidth[width]; !seen {
		w.byWidth[width] = s
	}
}

func isFiller(cell []byte) bool { return string(cell) == maskedCell || overflow.Match(cell) }

// asRow counts the cells of a comment that is a mark followed by values. For any other it gives 0.
func (w *commentWatch) asRow(line []byte) (mark []byte, cells int, s separator) {
	mark, rest := firstCell(line)
	if len(mark) < 2 || mark[0] != '#' && mark[0] != '-' {
		return nil, 0, 0
	}
	s = separatorOf(line)
	alone, word := len(bytes.TrimLeft(rest, punctuation)) == 0, bytes.TrimLeft(mark, "#-")
	switch {
	case isFiller(mark):
	case alone:
		if last := mark[len(mark)-1]; !w.started || mark[0] != '#' || last != '!' && last != '?' {
			return nil, 0, 0
		}
	case len(word) == 0: // such as ##,1,2 or ---,1,2, but not a rule
		if s == blanks || !bytes.ContainsAny(rest, digits) {
			return nil, 0, 0
		}
	case mark[0] != '#', isNumber(mark[1:]), isNumber(word): // a row that was struck out
		return nil, 0, 0
	case !w.started && (s == blanks || !capitals.Match(mark)): // such as #rows 3
		return nil, 0, 0
	}
	for column, cell := range s.cells(line) {
		if column == 1 && !bytes.Equal(cell, mark) ||
			column > 1 && len(cell) > 0 && !bytes.Equal(cell, mark) && !isFiller(cell) && !isMissingOrNumber(cell) {
			return nil, 0, 0
		}
		cells++
	}
	return mark, cells, s
}

func isMissingOrNumber(cell []byte) bool {
	return isNumber(cell) || missingMark.Match(cell) || formulaError.Match(cell) || errorMark.Match(cell)
}

// check refuses a comment that fits the table as a row. A count that came out right shows it to be none.
func (w *commentWatch) check(width int, counted bool) error {
	w.settleLone()
	s, found := w.byWidth[width]
	if found = found && !counted; w.sure.line > 0 && (!found || w.sure.line < s.line) {
		s, found = w.sure, true
	}
	if !found {
		return nil
	}
	return s.errorf(`%s is not a number; fill in the value, or if this line is a comment, start it with "# "`, s.text)
}
