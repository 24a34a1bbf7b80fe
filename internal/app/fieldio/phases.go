package fieldio

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/core"
)

// MapPhases replaces each stored value by its entry in phases. A value that has
// no entry is an error, after which the field is unchanged.
func MapPhases(f Field, phases map[float64]float64) error {
	phases = withSinglePrecision(phases)
	for i, v := range f.Values {
		if i > 0 && v == f.Values[i-1] {
			continue
		}
		if _, listed := phases[v]; !listed {
			return invalid("%s holds %s, which --phases omits; the values present are %s",
				core.Place(i, f.Shape), formatValue(v), valuesPresent(f.Values))
		}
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

func valuesPresent(values []float64) string {
	var present []float64
	for _, v := range values {
		if i, found := slices.BinarySearch(present, v); !found {
			if present = slices.Insert(present, i, v); len(present) > textscan.MaxListed {
				break
			}
		}
	}
	words := make([]string, len(present))
	for i, v := range present {
		words[i] = formatValue(v)
	}
	return textscan.List(words)
}

func formatValue(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
