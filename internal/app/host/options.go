package host

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/krylov"
)

// options are the words "key=value" of a call. Its first fault is kept for [options.check], so that reading needs no tests.
type options struct {
	text   string
	unread map[string]string
	known  []string
	fault  error
}

func parseOptions(text string) *options {
	o := &options{text: text, unread: map[string]string{}}
	for word := range strings.FieldsSeq(text) {
		key, value, _ := strings.Cut(word, "=")
		if value == "" {
			o.fault = cmp.Or(o.fault, fmt.Errorf("%w: the option %q is not of the form key=value", krylov.ErrInvalid, word))
		}
		o.unread[key] = value
	}
	return o
}

const commKey = "comm"

// words returns those that all the ranks must give alike. Each has a number of its own for the communicator.
func (o *options) words() string {
	words := slices.DeleteFunc(strings.Fields(o.text), func(word string) bool { return strings.HasPrefix(word, commKey+"=") })
	slices.Sort(words)
	return strings.Join(words, " ")
}

// option returns the value of a key, or the fallback if it is not given.
func option[T any](o *options, key string, fallback T, parse func(string) (T, error)) T {
	o.known = append(o.known, key)
	text, given := o.unread[key]
	if !given {
		return fallback
	}
	delete(o.unread, key)
	value, err := parse(text)
	if err != nil {
		o.fault = cmp.Or(o.fault, fmt.Errorf("%s=%.60s: %w", key, text, err))
		return fallback
	}
	return value
}

// check follows the reading. It reports the first fault, or a key that nothing has asked for.
func (o *options) check() error {
	for key := range o.unread {
		return cmp.Or(o.fault, fmt.Errorf("%w: %q is no option here; there are %s", krylov.ErrInvalid, key, strings.Join(o.known, ", ")))
	}
	return o.fault
}

func parseCount(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return 0, fmt.Errorf("%w: %q is no positive whole number", krylov.ErrInvalid, text)
	}
	return n, nil
}

func parseNumber(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, fmt.Errorf("%w: %q is no number", krylov.ErrInvalid, text)
	}
	return x, nil
}

func parsePositive(text string) (float64, error) {
	x, err := parseNumber(text)
	if err == nil && !(x > 0) {
		err = fmt.Errorf("%w: it must be positive", krylov.ErrInvalid)
	}
	return x, err
}

func parseFlag(text string) (bool, error) {
	on, err := strconv.ParseBool(text)
	if err != nil {
		return false, fmt.Errorf("%w: it must be true or false", krylov.ErrInvalid)
	}
	return on, nil
}

func listOf[T any](separator string, parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) (list []T, err error) {
		for item := range strings.SplitSeq(text, separator) {
			value, err := parse(item)
			if err != nil {
				return nil, err
			}
			list = append(list, value)
		}
		return list, nil
	}
}
