package series

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
)

type slice struct {
	name   string
	number uint64
}

var wholePart, minusSign = regexp.MustCompile(`\d\.$`), regexp.MustCompile(`(^|[_=/])-$`)

// inOrder sorts names of one pattern by the first number in which they differ.
func inOrder(names []string) (Series, error) {
	if len(names) == 1 {
		return Series{Names: names}, nil
	}
	field := varyingField(names)
	if field < 0 {
		return Series{}, invalid("%q and %q have no numbers that tell their order", names[0], names[1])
	}
	list, widths := make([]slice, len(names)), map[int]bool{}
	for i, name := range names {
		digits := number.FindAllString(stem(name), -1)[field]
		n, err := strconv.ParseUint(digits, 10, 64)
		if err != nil {
			return Series{}, invalid("the number in %q is too long", name)
		}
		list[i], widths[len(digits)] = slice{name, n}, true
	}
	slices.SortStableFunc(list, func(a, b slice) int { return cmp.Compare(a.number, b.number) })
	s, gaps := Series{Names: []string{list[0].name}}, []string(nil)
	for i, next := range list[1:] {
		last := list[i]
		if next.number == last.number {
			return Series{}, invalid("%q and %q both have the number %d, so they are not of one series; choose one as FILE:NAME, where NAME is the start of its names", last.name, next.name, last.number)
		}
		if s.Names = append(s.Names, next.name); next.number > last.number+1 {
			gaps = append(gaps, describeGap(last, next))
		}
	}
	if gaps == nil {
		return s, nil
	}
	if start := number.FindAllStringIndex(names[0], -1)[field][0]; len(widths) > 1 && wholePart.MatchString(names[0][:start]) {
		return Series{}, invalid("the numbers in names like %q could be fractions; number the slices with whole numbers", names[0])
	}
	s.Warnings = []string{"the numbers of the slices have a gap, which is closed up: " + textscan.List(gaps)}
	return s, nil
}

// checkSigns refuses numbers that may be negative, whose order would be reversed. In s-1 alone, the hyphen is no sign.
func checkSigns(best group, others []group) error {
	name, field := best.names[0], varyingField(best.names)
	if field < 0 {
		return nil
	}
	start := name[:number.FindAllStringIndex(name, -1)[field][0]]
	signed, hyphened := minusSign.MatchString(start), strings.HasSuffix(start, "-")
	twin := start + "-" // the start of the names with the other sign
	if hyphened {
		twin = strings.TrimSuffix(start, "-")
	}
	for _, other := range others {
		rest, found := strings.CutPrefix(other.names[0], twin)
		if at := number.FindStringIndex(rest); found && other.kind == best.kind && at != nil && at[0] == 0 {
			if signed = true; !hyphened {
				name = other.names[0]
			}
		}
	}
	if signed {
		return invalid("the number in %q could be negative; number the slices upwards from 0 or 1", name)
	}
	return nil
}

// varyingField returns the place among the numbers of a name of the first that is not the same in all, or -1.
func varyingField(names []string) int {
	first := number.FindAllString(stem(names[0]), -1)
	field := len(first)
	for _, name := range names[1:] {
		for k, digits := range number.FindAllString(stem(name), field) {
			if digits != first[k] {
				field = min(field, k)
			}
		}
	}
	if field == len(first) {
		return -1
	}
	return field
}

func describeGap(last, next slice) string {
	missing := fmt.Sprintf("%d is", last.number+1)
	if next.number > last.number+2 {
		missing = fmt.Sprintf("%d to %d are", last.number+1, next.number-1)
	}
	return fmt.Sprintf("%s missing between %s and %s", missing, last.name, next.name)
}
