package choose

import (
	"cmp"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/family/green"
	"github.com/matprobe/matprobe/internal/family/twolevel"
	"github.com/matprobe/matprobe/internal/inspect"
)

// A Forecast is what a family should cost, in the units of [Costs].
type Forecast struct {
	// Setup is the time of the set-up for each solve, and Round that of an iteration.
	Setup, Round float64
	// Iterations are those to 1e-8.
	Iterations float64
	// Plateau is those of them that may pass before the residual falls at all.
	Plateau float64
	// Block is the number of low modes that it assumes.
	Block int
}

// Time returns that of one solve, with its share of the set-up.
func (f Forecast) Time() float64 { return f.Setup + f.Iterations*f.Round }

// Forecast returns that of a family on a diffusion, and whether the family is a candidate there.
// Unless the options fix the block, it takes the one of least time.
func (c *Costs) Forecast(f *Family, m *inspect.Medium, o Options) (_ Forecast, suits bool) {
	if f.forecast == nil || m.Mixed() && f.needs != noGrid {
		return Forecast{}, false
	}
	d := &forecaster{c, m, o, float64(m.Mean.Size), c.Pair64, c.Stencil}
	if green.NewPlan(m.Faces.Mesh, o.Single).Single(m) {
		d.plainPair = c.Pair32
	}
	if m.Alpha != nil {
		d.product = c.Spectral
	} else if m.Cross != nil {
		d.product = c.Tensor
	}
	return f.forecast(d)
}

// rank lists the candidates for a diffusion by rising time.
func (c *Costs) rank(m *inspect.Medium, o Options) (list []candidate) {
	for _, f := range Families {
		if forecast, suits := c.Forecast(f, m, o); suits {
			list = append(list, candidate{Family: f, Forecast: forecast, rank: f.robustness})
		}
	}
	slices.SortStableFunc(list, func(p, q candidate) int { return cmp.Compare(p.Time(), q.Time()) })
	return list
}

// A forecaster has what the forecasts on one medium share.
type forecaster struct {
	*Costs
	*inspect.Medium
	options               Options
	n, plainPair, product float64 // the cells, and the times of an FFT pair and of a product with A
}

// of completes a forecast from the time of the set-up, and that of a product with C for each cell.
func (d *forecaster) of(setup, round, iterations float64) Forecast {
	f := Forecast{Setup: setup / float64(max(1, d.options.Solves)), Round: d.Calls + d.n*(1-d.Stencil+d.product+round)}
	if d.options.Standalone {
		f.Round += d.n * foreignRound
	}
	if d.Medium.Indefinite() {
		f.Plateau = d.Costs.Indefinite * float64(twolevel.ModesBelow(d.Medium, d.Deficit))
	}
	f.Iterations = iterations + f.Plateau
	return f
}

// withFlow is [forecaster.of] for a family that does not model advection, which GMRES must then make up for,
// nor a wall of two kinds, nor one that no transform has.
func (d *forecaster) withFlow(setup, round, iterations float64) Forecast {
	return d.withWalls(setup, round, d.withMisfit(iterations, d.Survey.Misfit), d.Survey.Open)
}

// withWalls is [forecaster.withFlow] for a given share of a wall that is not as the family has it.
func (d *forecaster) withWalls(setup, round, iterations, open float64) Forecast {
	const gmresCycle = 100 // the most vectors that it keeps by default
	side := float64(slices.Max(d.Mean.Shape))
	advection := d.Advection * d.Skew * side
	iterations += d.OpenWall * math.Sqrt(side*open)
	f := d.of(setup, round, max(1, iterations)+advection)
	if advection >= 1 {
		f.Round += d.n * d.Orthogonal * min(f.Iterations, gmresCycle) / 2
	}
	return f
}

// pairWithout returns the time of an FFT pair, which node-centred walls raise unless they are on the given axis.
func (d *forecaster) pairWithout(skipped int) float64 {
	pair := d.plainPair
	for a, axis := range d.Mean.Axes {
		if a != skipped && axis.Basis().OnNodes() {
			pair += d.Mirror * d.plainPair / float64(len(d.Mean.Axes))
		}
	}
	return pair
}

func (d *forecaster) pair() float64 { return d.pairWithout(-1) }

// local reports whether the operator has a stencil, and every cell conducts.
func (d *forecaster) local() bool { return d.Alpha == nil && !insulated(d.Medium) }

func (d *forecaster) jacobi() (Forecast, bool) {
	return d.withWalls(d.JacobiFill*d.n, d.Diagonal, d.jacobiIterations(), d.Survey.Open), d.local() && !d.Medium.Indefinite() && !d.Mixed()
}

func (d *forecaster) green() (Forecast, bool) {
	setup := d.Planning + d.GreenFill*d.n
	if insulated(d.Medium) {
		return d.withFlow(setup, d.pair(), d.porousIterations()), d.Survey.Insulated <= maxPores && d.Mean.Shift == 0 && d.Faces.Insulating
	}
	return d.withFlow(setup, d.pair(), d.greenIterations()), true
}

func (d *forecaster) flux() (Forecast, bool) {
	return d.withFlow(d.Planning+d.FluxFill*d.n, 2*d.pair()+d.product, d.fluxIterations()), !insulated(d.Medium)
}

func (d *forecaster) layers() (Forecast, bool) {
	l := d.Survey.Layering
	if l.Axis < 0 || !d.local() || math.IsInf(l.Contrast, 0) {
		return Forecast{}, false
	}
	iterations := 1 + cgIterations(max(l.Contrast, d.Survey.Anisotropy))
	return d.withWalls(d.Planning+d.LayersFill*d.n, d.pairWithout(l.Axis)+d.Tridiagonal, d.withMisfit(iterations, l.Misfit), l.Open), true
}

func (d *forecaster) twoLevel() (best Forecast, suits bool) {
	with := func(block int) Forecast {
		m := float64(block)
		f := d.withFlow(d.Planning+d.TwoLevelFill*d.n+m*m*(d.BlockFill+d.BlockFactor*m), d.pair()+d.BlockSolve*m*m/d.n, d.twoLevelIterations(block))
		f.Block = block
		return f
	}
	if best = with(max(1, d.options.Block)); d.options.Block > 0 || !d.local() {
		return best, d.local()
	}
	for block := 9; block <= twolevel.MaxBlock/4 && block <= d.Mean.Size; block += block/4 + 8 {
		if f := with(block); f.Time() < best.Time() {
			best = f
		}
	}
	return best, true
}

func (d *forecaster) aggregation() (Forecast, bool) {
	crowding, iterations := 1+d.Crowded*d.Survey.Loose, d.Aggregation*(1+2*d.Survey.Loose)
	if !d.options.Single { // the count of a V-cycle grows with its levels
		iterations *= 1 + math.Log2(float64(slices.Max(d.Mean.Shape)))/8
	}
	iterations = math.Hypot(iterations, cgIterations(d.Survey.Anisotropy))
	f := d.withWalls(d.Planning+d.Merging*crowding*d.n, d.Sweeps*crowding, iterations, 0)
	f.Round += d.Levels
	return f, d.Alpha == nil
}

func (d *forecaster) multigrid() (Forecast, bool) {
	axes := float64(len(d.Mean.Shape))
	return d.of(d.Coarsening*axes*d.n, d.Cycle*axes, d.Multigrid), d.Alpha == nil || insulated(d.Medium) || d.Mixed()
}
