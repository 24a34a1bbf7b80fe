package peers

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"
	"io/fs"
	"slices"
)

// Agree returns nil if no process has an error, and otherwise that of the first that has. It
// has the same text on all, and under errors.Is matches on all those that it wraps, and the usual kinds of the system.
func (g *Group) Agree(err error) error {
	if g == nil {
		return err
	}
	flags := []float64{-float64(g.size), 1}
	if err != nil {
		flags = []float64{-float64(g.rank), 0}
	}
	g.Max(flags)
	first, someWell := int(-flags[0]), flags[1] > 0
	if first == g.size {
		return nil
	}
	var text []byte
	if g.rank == first {
		text, _ = json.Marshal(textsOf(err)) // strings cannot fail
	}
	var theirs foreignError
	_ = json.Unmarshal(Concat(g, text), &theirs)
	if g.rank != first && !slices.Equal(textsOf(err), theirs) {
		err = theirs
	}
	if someWell {
		return fmt.Errorf("%w (on rank %d)", err, first)
	}
	return err
}

// A foreignError is another process's error: its text, and that of each one that it wraps.
type foreignError []string

func (e foreignError) Error() string { return e[0] }

func (e foreignError) Is(target error) bool { return slices.Contains(e, target.Error()) }

// systemKinds are those that an error of the system matches without wrapping them.
var systemKinds = []error{fs.ErrNotExist, fs.ErrExist, fs.ErrPermission, errors.ErrUnsupported, context.Canceled, context.DeadlineExceeded}

func textsOf(err error) (texts []string) {
	if err == nil {
		return nil
	}
	texts = []string{err.Error()}
	for _, kind := range systemKinds {
		if own, ok := err.(interface{ Is(error) bool }); ok && own.Is(kind) {
			texts = append(texts, kind.Error())
		}
	}
	switch e := err.(type) { //nolint:errorlint // this is the walk itself
	case foreignError:
		return e
	case interface{ Unwrap() error }:
		return append(texts, textsOf(e.Unwrap())...)
	case interface{ Unwrap() []error }:
		for _, inner := range e.Unwrap() {
			texts = append(texts, textsOf(inner)...)
		}
	}
	return texts
}

// Same reports whether all the processes have one text.
func (g *Group) Same(text string) bool {
	hash := fnv.New64a()
	hash.Write([]byte(text))
	sum := float64(hash.Sum64() >> 12)
	extremes := []float64{sum, -sum}
	g.Max(extremes)
	return extremes[0] == -extremes[1]
}

// First returns the text of rank 0.
func (g *Group) First(text string) string {
	if g.Rank() > 0 {
		text = ""
	}
	return string(Concat(g, []byte(text)))
}
