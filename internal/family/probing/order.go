package probing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/internal/family/lattice"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A ring is some waves of about one ⟨ξ⟩, with the mean of the symbol there.
type ring struct{ waves, bracket, symbol float64 }

// measureOrder returns the z for which a shift plus a multiple of ⟨ξ⟩ᶻ is nearest to the mean symbol that
// a white probe shows. A symbol that does not grow, or has few waves, has the order of its slope.
func measureOrder(env *vec.Env, l *lattice.Lattice, p inspect.Pair) float64 {
	rings := ringsOf(env, l, p)
	if len(rings) < 4 {
		return 2
	}
	var logBrackets, logs, symbols, weights []float64
	for _, r := range rings {
		logBrackets, logs, symbols = append(logBrackets, math.Log(r.bracket)), append(logs, math.Log(r.symbol)), append(symbols, r.symbol)
		weights = append(weights, math.Sqrt(r.waves))
	}
	if _, slope := stat.LinearRegression(logBrackets, logs, weights, false); !(slope > 0.05) || floats.Dot(weights, weights) < fewWaves {
		return evenIfNear(max(-4, math.Round(10*slope)/10))
	}
	floats.Div(weights, symbols) // The errors are relative.
	floats.Div(weights, symbols)
	best, bestFit, powers := 2.0, 0.0, make([]float64, len(rings))
	for tenths := 3.0; tenths <= 80; tenths++ {
		for i, r := range rings {
			powers[i] = math.Pow(r.bracket, tenths/10)
		}
		if fit := stat.Correlation(powers, symbols, weights); fit > bestFit {
			best, bestFit = tenths/10, fit
		}
	}
	return evenIfNear(best)
}

// fewWaves is the number below which noise would pass for a shift.
const fewWaves = 300

// evenIfNear allows for derivatives, whose order is even, though spectral ones seem to exceed it a little.
func evenIfNear(order float64) float64 {
	if even := 2 * math.Round(order/2); even > 0 && math.Abs(order-even) <= 0.15*even+1e-9 {
		return even
	}
	return order
}

// ringsOf returns those with enough waves, up to a wavelength of four cells.
func ringsOf(env *vec.Env, l *lattice.Lattice, p inspect.Pair) []ring {
	const perOctave, octaves, enough = 3, 5, 6
	u, v := env.Borrow(l.Slots), env.Borrow(l.Slots)
	defer env.Return(u, v)
	l.Forward(env, u, p.U)
	l.Forward(env, v, p.V)
	var squares [3][]float64
	for axis, n := range l.N {
		for k := range n {
			squares[axis] = append(squares[axis], math.Pow(2*math.Sin(math.Pi*l.Cycles(axis, k)/float64(l.Period(axis))), 2))
		}
	}
	rings, powers, unit := make([]ring, perOctave*octaves), make([]float64, perOctave*octaves), 1/env.MaxAbs(p.V)
	l.Each(func(k lattice.Wave, slot int) {
		square := squares[0][max(k[0], -k[0])] + squares[1][max(k[1], -k[1])] + squares[2][max(k[2], -k[2])]
		if square >= 2 || square <= 2.0/(1<<(2*octaves)) {
			return
		}
		i, power := min(len(rings)-1, int(math.Log2(2/square)*perOctave/2)), u[slot]*u[slot]
		r := &rings[i]
		r.waves, r.bracket, r.symbol, powers[i] = r.waves+1, r.bracket+power*math.Sqrt(square), r.symbol+u[slot]*v[slot]*unit, powers[i]+power
	})
	for i := range rings {
		peers.Add(env.Peers, &rings[i].waves, &rings[i].bracket, &rings[i].symbol, &powers[i])
	}
	for i, power := range powers {
		rings[i].bracket, rings[i].symbol = rings[i].bracket/power, math.Abs(rings[i].symbol)/power
	}
	return slices.DeleteFunc(rings, func(r ring) bool { return r.waves < enough || !(r.symbol > 0) })
}
