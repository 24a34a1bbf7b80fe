package deck

import (
	"slices"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
)

const (
	gridSizes = 3
	// maxKeywords bounds the names that are remembered. Eclipse has about 2000.
	maxKeywords = 1 << 12
	// maxDoubts is how many keywords, or lines after a fault, may pass with no sign that this is a deck.
	maxDoubts = 1000
)

var (
	gridKeywords  = []string{"SPECGRID", "DIMENS"}
	widthKeywords = []string{"DXV", "DYV", "DZV"}
	// geometry has numbers, but none that would be meant without being named.
	geometry = strings.Fields("COORD ZCORN ACTNUM MAPAXES COORDSYS GDORIENT PINCH MINPV MINPORV GRIDFILE NNC BOX DX DY DZ DXV DYV DZV TOPS")
	// editors change arrays. Each says which word of its records names the one that is changed.
	editors = map[string]int{
		"EQUALS": 0, "ADD": 0, "MULTIPLY": 0, "MINVALUE": 0, "MAXVALUE": 0, "OPERATE": 0, "OPERATER": 0,
		"EQUALREG": 0, "ADDREG": 0, "MULTIREG": 0, "COPYBOX": 0, "COPY": 1, "COPYREG": 1,
		"FAULTS": -1, "MULTFLT": -1, // These change none, but their records also start with names.
	}
)

// A change is something other than one whole list that sets an array.
type change struct {
	by   string
	line int
}

type reader struct {
	lines   *textscan.Lines
	numbers textscan.Numbers
	wanted  string
	limit   int

	keyword        string // the current one, which is "" for a bare list
	records, words int    // its finished records, and the words of the next
	numeric        bool   // its first record starts with a number
	editing        bool   // it is an editor, whose records go on until an empty one
	target         *list  // takes its values, unless it is nil
	boxed          bool   // arrays now fill only part of the grid

	chosen, grid *list
	properties   []string
	changes      map[string]change
	evident      bool // numbers have ended in a slash, or had a repeat count
	doubts       int
	inactive     bool   // ACTNUM has a zero
	included     change // the first other file that comes after the chosen array, or while there is none
}

func (d *reader) readLine(line []byte) {
	if d.chosen != nil && d.chosen.err != nil {
		d.doubts++
	}
	word, rest := nextWord(line)
	if word != nil && d.keyword == "TITLE" && d.records == 0 { // one line of free text
		d.records++
		return
	}
	if word != nil && !d.editing && isKeyword(word) {
		d.begin(bareName(word))
		word, rest = nextWord(rest)
	}
	for column := 1; word != nil; column++ {
		if string(word) == slash {
			d.editing = d.editing && d.words > 0
			d.records, d.words, d.evident = d.records+1, 0, d.evident || d.numeric || d.editing
		} else {
			d.readWord(word, column)
			d.words++
		}
		word, rest = nextWord(rest)
	}
}

func (d *reader) begin(keyword string) {
	d.keyword, d.records, d.words, d.target, d.numeric = keyword, 0, 0, nil, false
	d.doubts++
	_, d.editing = editors[keyword]
	switch {
	case keyword == "BOX", keyword == "CARFIN":
		d.boxed = true
	case keyword == "ENDBOX", keyword == "ENDFIN":
		d.boxed = false
	case (keyword == "INCLUDE" || keyword == "IMPORT") && d.included.line == 0:
		d.included = change{keyword, d.lines.Number}
	}
}

func (d *reader) readWord(word []byte, column int) {
	if d.editing {
		if d.words == editors[d.keyword] {
			d.noteChange(bareName(word), d.keyword)
		}
		return
	}
	if d.records == 0 && d.words == 0 && (startsAsNumber(word) || d.keyword == d.wanted && d.wanted != "") {
		d.numeric = true
		d.beginList()
	}
	_, value, repeated := splitRepeat(word)
	d.evident = d.evident || repeated
	if d.keyword == "ACTNUM" && !d.inactive {
		v, err := strconv.ParseFloat(string(value), 64)
		d.inactive = err == nil && v == 0
	}
	switch {
	case d.target == nil:
	case d.target == d.grid:
		if d.grid.count < gridSizes { // Other settings follow the sizes.
			d.grid.add(word, new(textscan.Numbers), d.lines.Number, column, gridSizes)
		}
	case d.records == 0:
		d.target.add(word, &d.numbers, d.lines.Number, column, d.limit)
	case d.target.err == nil:
		d.target.err = d.lines.Errorf("%s follows the closing slash", textscan.Quote(word))
	}
}

// beginList decides what becomes of the numbers of the current keyword.
func (d *reader) beginList() {
	if slices.Contains(gridKeywords, d.keyword) {
		if d.grid == nil {
			d.grid = &list{keyword: d.keyword}
			d.target = d.grid
		}
		return
	}
	isProperty := !slices.Contains(geometry, d.keyword)
	if isProperty && len(d.properties) < maxKeywords && !slices.Contains(d.properties, d.keyword) {
		d.properties = append(d.properties, d.keyword)
	}
	if d.chosen != nil && d.chosen.keyword == d.keyword {
		d.noteChange(d.keyword, "a second list")
	}
	if d.chosen == nil && (d.wanted == "" && isProperty || d.wanted != "" && d.wanted == d.keyword) {
		d.chosen = &list{keyword: d.keyword}
		d.target, d.included = d.chosen, change{}
		delete(d.changes, d.keyword) // The list replaces whatever went before.
		if d.boxed {
			d.noteChange(d.keyword, "a list inside a BOX")
		}
	}
}

func (d *reader) noteChange(array, by string) {
	matters := array == d.wanted || d.chosen != nil && array == d.chosen.keyword
	if _, seen := d.changes[array]; matters && !seen {
		d.changes[array] = change{by, d.lines.Number}
	}
}
