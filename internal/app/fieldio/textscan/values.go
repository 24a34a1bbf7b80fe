package textscan

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/internal/core"
)

// MaxListed is the number of names or values that a message lists.
const MaxListed = 12

// Append adds a value from a line to a list, within the limit on cells and the memory at hand.
func Append(values []float64, v float64, line, limit int) ([]float64, error) {
	n := len(values)
	if n >= limit {
		return nil, fmt.Errorf("%w: line %d: more cells than the limit of %d (--max-cells)", core.ErrShape, line, limit)
	}
	if n == cap(values) { // Doubling copies less than append would.
		more := min(n, limit-n)
		if err := memory.CheckMore("reading it", 8*float64(n+more)); err != nil {
			return nil, err
		}
		values = slices.Grow(values, more)
	}
	return append(values, v), nil
}

// List joins the first few words.
func List(words []string) string {
	if len(words) > MaxListed {
		return strings.Join(words[:MaxListed], ", ") + " and more"
	}
	return strings.Join(words, ", ")
}

// ChoiceError says that a name, or the lack of one, does not pick one of the parts of a whole.
func ChoiceError(whole, part, name string, names []string) error {
	var quoted []string
	for _, n := range names[:min(len(names), MaxListed+1)] {
		quoted = append(quoted, strconv.Quote(n[:min(len(n), 100)]))
	}
	switch {
	case len(names) == 0:
		return fmt.Errorf("%w: %s holds no %ss", core.ErrInvalid, whole, part)
	case name == "":
		return fmt.Errorf("%w: %s holds %d %ss: %s; choose one as FILE:NAME", core.ErrInvalid, whole, len(names), part, List(quoted))
	case slices.Contains(names, name):
		return fmt.Errorf("%w: %s has more than one %s %q", core.ErrInvalid, whole, part, name)
	}
	return fmt.Errorf("%w: %s has no %s %q; it holds %s", core.ErrInvalid, whole, part, name, List(quoted))
}
