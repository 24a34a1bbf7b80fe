package cases

import (
	"math"
	"reflect"

	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/inspect"
)

// A Timing is what one family cost on one case, in seconds.
type Timing struct {
	Family *choose.Family
	choose.Forecast
	// CutOff means that it had not converged after its iterations.
	CutOff bool
}

// Seconds returns the time of the set-up and the solve, which is infinite if that was cut off.
func (t Timing) Seconds() float64 {
	if t.CutOff {
		return math.Inf(1)
	}
	return t.Time()
}

// A Trial is a case with the timings of all its candidates.
type Trial struct {
	Case
	Medium  *inspect.Medium
	Timings []Timing
}

// Pick returns the timing of the family that a table picks, at the nearest block, and its time over the least.
func (t Trial) Pick(c *choose.Costs) (pick Timing, slowdown float64) {
	least, nearest, best := math.Inf(1), 0.0, math.Inf(1)
	for _, timing := range t.Timings {
		f, _ := c.Forecast(timing.Family, t.Medium, t.Options)
		distance := math.Abs(math.Log(float64(1+f.Block) / float64(1+timing.Block)))
		if f.Time() < least || timing.Family == pick.Family && distance < nearest {
			pick, least, nearest = timing, f.Time(), distance
		}
		best = min(best, timing.Seconds())
	}
	return pick, pick.Seconds() / best
}

// A Miss is the logarithm of a forecast over what was measured.
type Miss struct {
	Case, Family, Quantity string
	Block                  int
	Log                    float64
}

// Misses returns three for each timing, in the unit of time that fits best.
func Misses(c *choose.Costs, trials []Trial) []Miss {
	var times, counts []Miss
	for _, trial := range trials {
		for _, t := range trial.Timings {
			trial.Options.Block = t.Block
			f, _ := c.Forecast(t.Family, trial.Medium, trial.Options)
			if t.CutOff { // the count is only a lower bound
				f.Iterations = min(f.Iterations, t.Iterations)
			}
			miss := func(quantity string, ratio float64) Miss {
				return Miss{trial.Name, t.Family.Name, quantity, t.Block, math.Log(ratio)}
			}
			times = append(times, miss("set-up", f.Setup/t.Setup), miss("time of an iteration", f.Round/t.Round))
			counts = append(counts, miss("iterations", f.Iterations/t.Iterations))
		}
	}
	unit := 0.0
	for _, m := range times {
		unit += m.Log / float64(len(times))
	}
	for i := range times {
		times[i].Log -= unit
	}
	return append(times, counts...)
}

// Constants returns the names of the fields of a table, and their addresses.
func Constants(c *choose.Costs) (names []string, values []*float64) {
	for field, value := range reflect.ValueOf(c).Elem().Fields() {
		names, values = append(names, field.Name), append(values, value.Addr().Interface().(*float64))
	}
	return names, values
}
