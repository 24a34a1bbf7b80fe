// Package series finds the numbered slices among the names in a folder or an archive, and puts them in order.
package series

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/core"
)

// A Kind says how likely a file is to be a slice, going by its name.
type Kind int

// The kinds, from the least likely. Text and raw files are often notes that go with the slices.
const (
	Stray Kind = iota
	Headerless
	Array
)

// A Series is a list of names in order. It may be one file, which then need have no number.
type Series struct {
	Names    []string
	Warnings []string
}

// A group is the names that differ only in their numbers.
type group struct {
	kind  Kind
	names []string
}

var number, numbering = regexp.MustCompile(`\d+`), regexp.MustCompile(`[\d\s_()-]+`)

// Choose returns the one series among the names that start with prefix. Names have slashes between their parts.
func Choose(names []string, prefix string, kindOf func(name string) Kind) (Series, error) {
	if prefix != "" && slices.Contains(names, prefix) {
		return Series{Names: []string{prefix}}, nil
	}
	groups := groupsOf(names, prefix, kindOf)
	if visible := slices.DeleteFunc(slices.Clone(names), isHidden); len(visible) == 1 && prefix == "" {
		return Series{Names: visible}, nil
	} else if len(groups) == 0 && prefix != "" {
		return Series{}, invalid("it holds no slices whose names start with %q", prefix)
	} else if len(groups) == 0 {
		return Series{}, invalid("it holds no slices: no PNG, TIFF, .npy, text or raw files")
	}
	best := groups[0]
	if err := checkSigns(best, groups[1:]); err != nil {
		return Series{}, err
	}
	var ignored []string
	for _, other := range groups[1:] {
		if other.rivals(best) {
			return Series{}, invalid("it holds more than one series or file, such as %q and %q; choose one as FILE:NAME, where NAME is the start of its names", best.names[0], other.names[0])
		}
		if other.kind == best.kind && (number.MatchString(stem(other.names[0])) || letters(other.names[0]) == letters(best.names[0])) {
			ignored = append(ignored, other.names...)
		}
	}
	s, err := inOrder(best.names)
	if ignored != nil {
		s.Warnings = append(s.Warnings, fmt.Sprintf("files that may be slices but are not named like %s were left out: %s", best.names[0], textscan.List(ignored)))
	}
	return s, err
}

// groupsOf returns the groups with the likeliest first.
func groupsOf(names []string, prefix string, kindOf func(string) Kind) []group {
	byPattern := map[string]group{}
	for _, name := range slices.Sorted(slices.Values(names)) {
		if kind := kindOf(name); kind != Stray && strings.HasPrefix(name, prefix) && !isHidden(name) {
			pattern := strings.ToLower(number.ReplaceAllString(stem(name), "0") + strings.Replace(strings.ToLower(path.Ext(name)), ".tiff", ".tif", 1))
			byPattern[pattern] = group{kind, append(byPattern[pattern].names, name)}
		}
	}
	return slices.SortedFunc(maps.Values(byPattern), func(a, b group) int {
		return cmp.Or(min(len(b.names), 2)-min(len(a.names), 2), int(b.kind-a.kind), len(b.names)-len(a.names), strings.Compare(a.names[0], b.names[0]))
	})
}

// rivals reports a group that could as well be the one that is meant.
func (g group) rivals(best group) bool {
	switch n, most := len(g.names), len(best.names); {
	case g.kind != best.kind:
		return n > most
	case most == 1:
		return true
	default:
		return n > 1 && 2*n > most
	}
}

// letters is a name without its numbers and what sets them off, so that s.png is like s (2).png.
func letters(name string) string { return numbering.ReplaceAllString(stem(name), "") }

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// isHidden reports the files that systems leave about, such as macOS's ._name beside each file.
func isHidden(name string) bool {
	return slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool {
		return part == "__MACOSX" || strings.HasPrefix(part, ".") && part != "."
	})
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", core.ErrInvalid, fmt.Sprintf(format, args...))
}
