package precond

import (
	"math"
	"slices"
)

// What the parts cost, for each cell.
const (
	costPair32     = 0.6 // an FFT pair in float32
	costPair64     = 1.0
	costStencil    = 0.4
	costTensor     = 2.0
	costSpectral   = 7.0   // a product with spectral derivatives
	costCoarsening = 150.0 // multigrid's set-up, for each axis
	costCycle      = 8.0   // a V-cycle, for each axis
	costOrthogonal = 0.15  // of a step of GMRES, for each vector that it keeps
	costCalls      = 1e3   // of an iteration, for the whole grid
	costPlanning   = 3e4   // of transforms, for the whole grid
)

// gmresCycle is the most vectors that GMRES keeps by default.
const gmresCycle = 100

func (d *diffusion) candidates(jacobi, multigrid candidate, s *AutoSettings) []candidate {
	n, single, solves := float64(d.Faces.Size()), d.allowsSingle(!s.Double), float64(max(1, s.Solves))
	pair, product := costPair64, costStencil
	if single {
		pair = costPair32
	}
	if d.Alpha != nil {
		product = costSpectral
	} else if d.Cross != nil {
		product = costTensor
	}
	plain := 1 - costStencil + product
	// No family here models advection, which costs about an iteration for each unit of the Péclet number.
	advection := 2 * d.Skew * float64(slices.Max(d.Mean.Shape))
	forecast := func(c candidate, setup, round, iterations float64) candidate {
		c.setup, c.round, c.iterations = setup/solves, costCalls+n*(plain+round), max(1, iterations)+advection
		if advection >= 1 {
			c.round += n * costOrthogonal * min(c.iterations, gmresCycle) / 2
		}
		return c
	}

	if d.Cross == nil && d.Skew == 0 { // then the faces are the whole operator, and need not be probed again
		multigrid.build = func() (base, error) { return baseOf(multigridFromFaces(d.Faces, 0, nil)) }
	}
	axes := float64(len(d.Mean.Shape))
	multigrid.setup, multigrid.round = costCoarsening*axes*n/solves, costCalls+n*(plain+costCycle*axes)
	multigrid.robustness, multigrid.iterations = 3, 12

	green := candidate{name: "green", robustness: 1, build: func() (base, error) { return d.green(single), nil }}
	if d.insulated() {
		if d.survey.Insulated > maxPores || d.Mean.Shift > 0 || !d.Faces.Insulating {
			return []candidate{multigrid}
		}
		return []candidate{forecast(green, costPlanning+0.3*n, pair, d.porousIterations()), multigrid}
	}
	flux := candidate{name: "flux", robustness: 2, build: func() (base, error) { return d.flux(single) }}
	list := []candidate{
		forecast(green, costPlanning+0.3*n, pair, d.greenIterations()),
		forecast(flux, costPlanning+1.5*n, 2*pair+product, d.fluxIterations()),
	}
	if d.Alpha != nil {
		return list
	}

	var twoLevel candidate
	for block := 1; block <= maxBlock/4 && block <= d.Faces.Size(); block += block/4 + 8 {
		m := float64(block)
		c := candidate{name: "two-level", robustness: 2, build: func() (base, error) { return d.twoLevel(block, single) }}
		c = forecast(c, costPlanning+2.5*n+m*m*(4+m/200), pair+m*m/6/n, d.twoLevelIterations(block))
		if block == 1 || c.time() < twoLevel.time() {
			twoLevel = c
		}
	}
	return append(list, twoLevel, forecast(jacobi, 0.5*n, 0.25, d.jacobiIterations()), multigrid)
}

// cgIterations is the classical bound for reaching 1e-8 at a condition number.
func cgIterations(cond float64) float64 {
	return math.Log(2e8) / math.Log1p(2/(math.Sqrt(max(cond, 1))-1))
}

func (d *diffusion) contrast() float64 { return max(d.survey.Contrast(), d.survey.Anisotropy) }

func (d *diffusion) insulated() bool { return d.Faces.Insulating || d.survey.Insulated > 0 }

// maxPores is the share of cells near an insulator up to which the rest is likely to be well connected.
const maxPores = 0.45

// porousIterations is for Green around insulating pores. They drop out of the
// spectrum, and what slows it is the necks between them, which 3-D can bypass.
func (d *diffusion) porousIterations() float64 {
	necks := 700 * d.survey.Insulated * d.survey.Insulated
	if len(d.Mean.Shape) == 3 {
		necks /= 6
	}
	return cgIterations(d.contrast() * (6 + necks))
}

// stretch allows for a thin conductor, which shows no jump. It stretches its own cells
// one way and, through the mean, all others the other way.
func (d *diffusion) stretch() float64 {
	s := d.survey.Stretch
	if s > d.survey.Jump {
		return max(s, min(s*s, d.contrast()))
	}
	return s
}

// shiftContrast is that of αλ + σ at α = 1, over the range of σ/α.
func (d *diffusion) shiftContrast(eigenvalue float64) float64 {
	return (eigenvalue + d.survey.GreatestShift) / (eigenvalue + d.survey.LeastShift)
}

func (d *diffusion) top() float64 {
	_, most := d.Mean.Bounds()
	return max(most-d.Mean.Shift, d.Gap())
}

func (d *diffusion) greenIterations() float64 {
	return cgIterations(max(1+(d.contrast()-1)*d.top()/(d.top()+d.survey.LeastShift), d.shiftContrast(d.Gap())/d.contrast()))
}

// fluxIterations is between the worst case, which jumps bring about, and a fit to smooth media.
func (d *diffusion) fluxIterations() float64 {
	worst := func(contrast float64) float64 { return cgIterations((contrast + 2 + 1/contrast) / 4) }
	contrast := d.contrast()
	sharp := min(contrast, max(d.survey.Jump, d.survey.Anisotropy, d.stretch()))
	smooth := 5.2 * math.Pow(contrast, 0.25)
	return max(worst(sharp), min(worst(contrast), smooth), 0.7*cgIterations(math.Sqrt(d.shiftContrast(d.Gap()))))
}

// twoLevelIterations is a fit in the size of the potential at the edge of the block.
func (d *diffusion) twoLevelIterations(block int) float64 {
	edge, jump := d.eigenvalueNumber(block), d.survey.Jump
	r := math.Sqrt(d.survey.Potential / (edge + d.survey.LeastShift))
	iterations := max(2+19*r*(1+r/3), cgIterations(max(d.survey.Anisotropy, d.stretch())), 3*math.Sqrt(jump), cgIterations(jump)*(1-4/jump))
	return math.Hypot(iterations, cgIterations(math.Sqrt(d.shiftContrast(edge)/d.shiftContrast(d.top()))))
}

func (d *diffusion) jacobiIterations() float64 {
	cond := (d.top() + d.survey.LeastShift) / (d.Gap() + d.survey.LeastShift)
	if d.survey.LeastShift > d.Gap() {
		return cgIterations(cond)
	}
	return min(0.4*cgIterations(cond)*math.Pow(d.survey.Jump, 0.25), 2*float64(d.Faces.Size())) * math.Pow(d.contrast(), 0.1)
}

// eigenvalueNumber inverts modesBelow.
func (d *diffusion) eigenvalueNumber(count int) float64 {
	lo, hi := d.Gap(), d.top()
	for hi > 1.05*lo {
		if middle := math.Sqrt(lo) * math.Sqrt(hi); d.modesBelow(middle) < count {
			lo = middle
		} else {
			hi = middle
		}
	}
	return lo
}
