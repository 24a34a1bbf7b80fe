package deck

import (
	"bytes"
	"cmp"
	"fmt"
	"strconv"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/core"
)

// A list holds values as they are written, so that a repeat count costs nothing until the total is known to be right.
type list struct {
	keyword string
	values  []float64
	repeats []repeat
	count   int
	err     error // the first fault, which matters only if this list is the one to read
}

type repeat struct{ index, times int }

func (l *list) name() string { return cmp.Or(l.keyword, "the list") }

// splitRepeat splits a word such as 3*0.5. Any other has the count 1.
func splitRepeat(word []byte) (times int, value []byte, repeated bool) {
	if count, value, found := bytes.Cut(word, []byte("*")); found {
		if n, err := strconv.Atoi(string(count)); err == nil && n > 0 {
			return n, value, true
		}
	}
	return 1, word, false
}

func (l *list) add(word []byte, numbers *textscan.Numbers, line, column, limit int) {
	if l.err != nil {
		return
	}
	times, value, repeated := splitRepeat(word)
	v, err := numbers.Parse(value, line, column)
	switch {
	case repeated && len(value) == 0:
		l.err = fmt.Errorf("%w: line %d: %s leaves cells to the simulator's default; give their values", core.ErrInvalid, line, textscan.Quote(word))
	case err != nil:
		l.err = err
	case times > limit-l.count:
		l.err = fmt.Errorf("%w: line %d: more cells than the limit of %d (--max-cells)", core.ErrShape, line, limit)
	default:
		if times > 1 {
			l.repeats = append(l.repeats, repeat{len(l.values), times})
		}
		l.count += times
		l.values, l.err = textscan.Append(l.values, v, line, limit)
	}
}

func (l *list) expand() []float64 {
	if len(l.repeats) == 0 {
		return l.values
	}
	all, done := make([]float64, 0, l.count), 0
	for _, r := range l.repeats {
		all, done = append(all, l.values[done:r.index]...), r.index
		for range r.times - 1 {
			all = append(all, l.values[done])
		}
	}
	return append(all, l.values[done:]...)
}
