package fieldio

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
)

// checkNoData refuses a value that stands for an empty cell, unless the caller has a meaning for it.
func (s ReadSettings) checkNoData(f Field, name string, marks ...float64) error {
	for _, mark := range marks {
		if _, mapped := s.Phases[mark]; mapped {
			continue
		}
		// A header may round the mark, or give in full one that the values hold as float32.
		const exactIntegers = 1 << 53
		rounded := mark != math.Trunc(mark) || math.Abs(mark) > exactIntegers
		i := slices.IndexFunc(f.Values, func(v float64) bool {
			return v == mark || math.IsNaN(mark) && math.IsNaN(v) || rounded && math.Abs(v/mark-1) < 0x1p-23
		})
		if i >= 0 {
			return invalid("%s holds %s, the %s value that marks an empty cell; fill such cells in, or for a coefficient list the value in --phases",
				core.Place(i, f.Shape), formatValue(f.Values[i]), name)
		}
	}
	return nil
}
