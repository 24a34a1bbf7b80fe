package inspect

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A precision is how finely the entries of a matrix were stored.
type precision struct {
	digits int     // significant ones, in decimal
	place  float64 // the finest decimal place in use
	binary float64 // the relative step of the arithmetic that made them
}

// leastDigits is the fewest at which an entry may have been rounded, rather than typed.
const leastDigits = 6

// step returns the distance from v to the next value that could have been stored.
func (p precision) step(v float64) float64 {
	v = math.Abs(v)
	step := max(math.Pow10(int(math.Floor(math.Log10(v)+1e-12))+1-p.digits), p.binary*v)
	// A file with a fixed number of decimals gives a small entry fewer digits.
	if places := v / p.place; p.place > step && places > 100 && math.Abs(places-math.Round(places)) < 1e-14*places {
		return p.place
	}
	return step
}

// decimal returns the number of significant digits in the shortest form of v, and the power of ten of the first.
func decimal(v float64) (digits, exponent int) {
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', -1, 64), "e")
	exponent, _ = strconv.Atoi(power)
	return max(1, len(mantissa)-1), exponent
}

// precisionOf reads it off some rows whose sums are nearly 0. It fails if those sums look meant.
func precisionOf(k stencil.Kernel, witnesses []int) (p precision, rounded bool) {
	var values []float64
	finest, coupling, integers := math.MaxInt, 0, true
	for _, i := range witnesses {
		stencil.EachEntry(k, i, func(_, j int, v float64) {
			digits, exponent := decimal(v)
			values, p.digits, finest = append(values, v), max(p.digits, digits), min(finest, exponent+1-digits)
			if j != i {
				coupling, integers = max(coupling, digits), integers && v == math.Trunc(v)
			}
		})
	}
	// Couplings that are much shorter than the diagonal are exact, and a sum of them would be too.
	if p.digits < leastDigits || coupling < min(p.digits, 16)-1 {
		return p, false
	}
	p.place, p.binary = math.Pow10(finest), 32*stencil.Roundoff
	if p.digits >= 9 && !slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v-float64(float32(v))) > p.step(v)/2 }) {
		p.binary = 0x1p-21 // a few steps of float32
	}
	least, most, steps := math.Inf(1), math.Inf(-1), 0.0
	for _, i := range witnesses {
		var sum, diagonal float64
		stencil.EachEntry(k, i, func(_, j int, v float64) {
			if sum += v; j == i {
				diagonal = v
			}
		})
		sum *= math.Copysign(1, diagonal)
		least, most, steps = min(least, sum), max(most, sum), max(steps, math.Abs(sum)/p.step(diagonal))
	}
	// Sums of one sign may be a shift, unless the diagonal could not have held so small a one.
	// A shift is positive and the same in every row, or else added to whole numbers.
	return p, least < 0 && most > 0 || steps < 0.99 || !integers && (most < 0 || most > 1.01*least)
}

// roundingErrors returns, for each row, the part of its sum that only the rounding of the entries
// explains, or nil if there is none. That is all of it on an island where every sum is within that
// rounding, and where they also cancel as errors do. A true shift adds up instead.
func roundingErrors(env *vec.Env, k stencil.Kernel, n int, c census) []float64 {
	if c.suspect == 0 {
		return nil
	}
	p, rounded := precisionOf(k, c.witnesses)
	if !rounded || p.plainlyGrounded(env, k, n) {
		return nil
	}
	forest, sums, variances := joinRows(env, k, n), vec.New(n), vec.New(n)
	var beyond []int
	var mu sync.Mutex
	env.Range(n, func(lo, hi int) {
		var sum, bound, variance float64
		add := func(_ int, v float64) {
			if v != 0 {
				step := p.step(v)
				sum, bound, variance = sum+v, bound+step/2, math.Hypot(variance, step)
			}
		}
		for i := lo; i < hi; i++ {
			sum, bound, variance = 0, 0, 0
			k.Row(i, add)
			if sums[i], variances[i] = sum, variance; !(math.Abs(sum) <= 1.001*bound) {
				mu.Lock()
				beyond = append(beyond, i)
				mu.Unlock()
			}
		}
	})
	for _, i := range beyond {
		forest.Ground(i)
	}
	labels, sizes := forest.Labels()
	shifted, found := p.shifted(env, k, labels, len(sizes), sums, variances), false
	for i, label := range labels {
		if label == 0 || shifted[label] {
			sums[i] = 0
		}
		found = found || sums[i] != 0
	}
	if !found {
		return nil
	}
	return sums
}

// shifted tells for each island whether its row sums add up to more than their errors would. Each
// row counts in units of its own error, as its scale may be anything.
func (p precision) shifted(env *vec.Env, k stencil.Kernel, labels []int32, islands int, sums, units []float64) []bool {
	// An error is spread evenly over a step, and a symmetric pair of entries has the same one.
	const deviations, variance = 4.5, 2.0 / 12
	diagonal := vec.New(len(labels))
	k.Diagonal(env, diagonal)
	totals, rows, shifted := make([]float64, islands), make([]float64, islands), make([]bool, islands)
	for i, label := range labels {
		if label > 0 && units[i] > 0 {
			units[i] = math.Copysign(units[i], diagonal[i])
			totals[label], rows[label] = totals[label]+sums[i]/units[i], rows[label]+1
		}
	}
	for label, total := range totals {
		shifted[label] = total*total > deviations*deviations*variance*rows[label]
	}
	// In a medium of few values the errors repeat, and so add up too.
	type value struct {
		label int32
		size  float64
	}
	weights := map[value]float64{}
	for i, label := range labels {
		if env.Poll(); shifted[label] {
			k.Row(i, func(_ int, v float64) {
				if v != 0 {
					weights[value{label, math.Abs(v)}] += math.Copysign(p.step(v), v) / units[i]
				}
			})
		}
	}
	variances := make([]float64, islands)
	for _, v := range slices.SortedFunc(maps.Keys(weights), func(a, b value) int { return cmp.Compare(a.size, b.size) }) {
		variances[v.label] += weights[v] * weights[v] / 12
	}
	for label, total := range totals {
		shifted[label] = shifted[label] && total*total > deviations*deviations*variances[label]
	}
	return shifted
}

// joinRows returns the islands of a matrix, none of them grounded yet.
func joinRows(env *vec.Env, k stencil.Kernel, n int) stencil.Forest {
	forest, i := stencil.NewForest(n), 0
	join := func(j int, v float64) {
		if v != 0 {
			forest.Join(i, j)
		}
	}
	for ; i < n; i++ {
		env.Poll()
		k.Row(i, join)
	}
	return forest
}
