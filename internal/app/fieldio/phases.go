package fieldio

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// MapPhases replaces each stored value by its entry in phases. A value that has
// no entry is an error, after which the field is unchanged.
func MapPhases(f Field, phases map[float64]float64) error {
	phases = withSinglePrecision(phases)
	if cell, v := f.Earliest(firstUnlisted(f.Values, phases)); cell >= 0 {
		return invalid("%s holds %s, which --phases omits; the values present are %s", core.Place(cell, f.Shape), formatValue(v), valuesPresent(f))
	}
	stored, mapped := math.NaN(), 0.0
	for i, v := range f.Values {
		if v != stored {
			stored, mapped = v, phases[v]
		}
		f.Values[i] = mapped
	}
	return nil
}

// withSinglePrecision lets the key 0.1 stand also for the 0.1 of a float32 file.
// Whole numbers are labels, and match only themselves.
func withSinglePrecision(phases map[float64]float64) map[float64]float64 {
	both := make(map[float64]float64)
	for _, key := range slices.Sorted(maps.Keys(phases)) {
		if single := float64(float32(key)); single != math.Trunc(single) {
			both[single] = phases[key]
		}
	}
	maps.Copy(both, phases)
	return both
}

func firstUnlisted(values []float64, phases map[float64]float64) int {
	for i, v := range values {
		if i > 0 && v == values[i-1] {
			continue
		}
		if _, listed := phases[v]; !listed {
			return i
		}
	}
	return -1
}

// firstDistinct returns enough values to overfill a list, in the order in which they appear.
func firstDistinct(values []float64) (distinct []float64) {
	for _, v := range values {
		if !slices.ContainsFunc(distinct, func(seen float64) bool { return cmp.Compare(seen, v) == 0 }) {
			if distinct = append(distinct, v); len(distinct) > textscan.MaxListed {
				break
			}
		}
	}
	return distinct
}

func valuesPresent(f Field) string {
	present := firstDistinct(peers.Concat(f.Layout.Peers, firstDistinct(f.Values)))
	slices.Sort(present)
	words := make([]string, len(present))
	for i, v := range present {
		words[i] = formatValue(v)
	}
	return textscan.List(words)
}

func formatValue(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
