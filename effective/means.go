package effective

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// means are those of α, which bound any effective conductivity.
type means struct {
	voigt, reuss    float64
	least, greatest float64 // of α, without its zeros
	hasZeros        bool
}

func meansOf(env *vec.Env, alpha []float64) means {
	m := means{hasZeros: env.Peers.Any(slices.Contains(alpha, 0))}
	m.least = par.ReduceRange(env.Team, len(alpha), func(lo, hi int) float64 {
		least := math.Inf(1)
		for _, v := range alpha[lo:hi] {
			if v < least && v > 0 {
				least = v
			}
		}
		return least
	}, math.Min)
	m.least = env.Peers.Least(m.least)
	// Relative to one of the values, the means cannot overflow, and are exact if α is uniform.
	if m.greatest = env.MaxAbs(alpha); m.greatest > 0 {
		m.voigt = m.greatest * mean(env, alpha, func(v float64) float64 { return v / m.greatest })
	}
	if !m.hasZeros {
		m.reuss = min(m.voigt, m.least/mean(env, alpha, func(v float64) float64 { return m.least / v }))
	}
	return m
}

func mean(env *vec.Env, x []float64, f func(float64) float64) float64 {
	return env.SumRange(len(x), func(lo, hi int) (sum float64) {
		for _, v := range x[lo:hi] {
			sum += f(v)
		}
		return sum
	}) / float64(env.Total(len(x)))
}
