package choose_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/internal/app/cases"
	"github.com/matprobe/matprobe/internal/choose"
)

// A change multiplies one constant by a factor.
type change struct {
	constant string
	factor   float64
}

func (c change) String() string { return fmt.Sprintf("%s×%.3g", c.constant, c.factor) }

func (c change) of(table choose.Costs) *choose.Costs {
	names, values := cases.Constants(&table)
	*values[slices.Index(names, c.constant)] *= c.factor
	return &table
}

// brokenRankings lists the cases whose pick took far longer than the best. Neighbours in
// a ranking swap places from one record to the next, by up to a factor of 2.
func brokenRankings(c *choose.Costs, trials []cases.Trial) (faults []string) {
	const worst, usual, negligible = 3, 1.3, 1e-3 // two slowdowns, and seconds
	var slowdowns []float64
	for _, trial := range trials {
		pick, slowdown := trial.Pick(c)
		if slowdowns = append(slowdowns, slowdown); slowdown > worst && pick.Seconds() > negligible {
			faults = append(faults, fmt.Sprintf("%s: %s takes %.1f times as long as the best", trial.Name, pick.Family.Name, slowdown))
		}
	}
	if mean := stat.GeometricMean(slowdowns, nil); mean > usual {
		faults = append(faults, fmt.Sprintf("the picks take %.2f times as long as the best on average", mean))
	}
	return faults
}

// farOff lists the large changes of a constant that would bring most of the forecasts
// that they move much nearer to the record.
func farOff(c *choose.Costs, constant string, trials []cases.Trial) (faults []string) {
	const fewest = 3
	before := cases.Misses(c, trials)
	for _, factor := range []float64{0.03, 0.1, 10, 30} {
		probe, moved, nearer := change{constant, factor}, 0, 0
		for i, after := range cases.Misses(probe.of(*c), trials) {
			much := math.Log(2)
			if after.Quantity == "iterations" { // which have no noise
				much = math.Log(1.5)
			}
			if math.Abs(after.Log-before[i].Log) > much {
				moved++
			}
			if math.Abs(before[i].Log)-math.Abs(after.Log) > much {
				nearer++
			}
		}
		if nearer >= fewest && 2*nearer > moved {
			faults = append(faults, fmt.Sprintf("%v would bring %d of the %d forecasts that it moves much nearer", probe, nearer, moved))
		}
	}
	return faults
}

func TestCalibratedAgreesWithTheRecord(t *testing.T) {
	trials := recorded(t)
	for _, m := range cases.Misses(&choose.Calibrated, trials) {
		assert.False(t, math.IsNaN(m.Log) || math.IsInf(m.Log, 0), "%+v", m)
	}
	assert.Empty(t, brokenRankings(&choose.Calibrated, trials))
	names, _ := cases.Constants(&choose.Calibrated)
	for _, name := range names {
		assert.Empty(t, farOff(&choose.Calibrated, name, trials))
	}
}
