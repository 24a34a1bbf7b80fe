package figure

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// linearTicks marks the multiples of 1, 2 or 5 times a power of ten.
func linearTicks(lo, hi float64) (ticks []plot.Tick) {
	const most = 7
	step := math.Pow(10, math.Floor(math.Log10((hi-lo)/most)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (hi-lo)/step > most {
			step *= factor
		}
	}
	for i := range most + 1 {
		if v := (math.Ceil(lo/step) + float64(i)) * step; v <= hi+step/1e6 {
			ticks = append(ticks, plot.Tick{Value: min(v, hi), Label: strconv.FormatFloat(v, 'g', 6, 64)})
		}
	}
	return ticks
}

// logTicks labels the powers of ten: some of them on a long axis, and their
// multiples by 2 and 5 too on a short one.
func logTicks(lo, hi float64) (ticks []plot.Tick) {
	decades := math.Log10(hi) - math.Log10(lo)
	if decades < 0.7 {
		return linearTicks(lo, hi)
	}
	every := int(decades/8) + 1
	for power := int(math.Floor(math.Log10(lo))); power <= int(math.Ceil(math.Log10(hi))); power++ {
		for digit := 1; digit <= 9; digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(power)}
			if tick.Value < lo || tick.Value > hi || digit > 1 && every > 1 {
				continue
			}
			if digit == 1 && power%every == 0 || decades < 2 && (digit == 2 || digit == 5) {
				tick.Label = fmt.Sprintf("%de%d", digit, power)
				if power >= -3 && power <= 4 {
					tick.Label = strconv.FormatFloat(tick.Value, 'g', 6, 64)
				}
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
