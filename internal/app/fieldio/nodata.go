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
		// The values may hold the mark as a float32, and a header may round one as large as that type's largest.
		single, huge := float64(float32(mark)), math.Abs(mark) > 1e20
		i := slices.IndexFunc(f.Values, func(v float64) bool {
			return v == mark || v == single || math.IsNaN(mark) && math.IsNaN(v) || huge && math.Abs(v/mark-1) < 1e-5
		})
		if i >= 0 {
			return invalid("%s holds %s, the %s value that marks an empty cell; fill such cells in, or for a coefficient list the value in --phases",
				core.Place(f.part().cell(i), f.Shape), formatValue(f.Values[i]), name)
		}
	}
	return nil
}
