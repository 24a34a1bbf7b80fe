package choose

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/family/twolevel"
	"github.com/matprobe/matprobe/internal/inspect"
)

// cgIterations is the classical bound for reaching 1e-8 at a condition number.
func cgIterations(cond float64) float64 {
	return math.Log(2e8) / math.Log1p(2/(math.Sqrt(max(cond, 1))-1))
}

// withMisfit adds to some iterations those for walls that are not of the transform's kind.
func (d *forecaster) withMisfit(iterations, misfit float64) float64 {
	if d.Survey.HalfCells { // which the sample has counted as a contrast, unless it missed them
		return max(iterations, cgIterations(misfit))
	}

	return iterations + cgIterations(misfit)
}

func (d *forecaster) contrast() float64 { return max(d.Survey.Contrast(), d.Survey.Anisotropy) }

// insulated reports cells that do not conduct, or that a huge shift holds fixed while others are free.
func insulated(d *inspect.Medium) bool {
	return d.Faces.Insulating || d.Survey.Insulated > 0 || d.Mean.Shift > 100*top(d) && d.Survey.LeastShift < top(d)
}

// maxPores is the share of cells near an insulator up to which the rest is likely to be well connected.
const maxPores = 0.45

// porousIterations is for Green around insulating pores. They drop out of the
// spectrum, and what slows it is the necks between them, which 3-D can bypass.
func (d *forecaster) porousIterations() float64 {
	necks := d.Necks * d.Survey.Insulated * d.Survey.Insulated
	if len(d.Mean.Shape) == 3 {
		necks /= d.Bypass
	}
	return cgIterations(d.contrast() * (d.Pores + necks))
}

// stretch allows for a thin conductor, which shows no jump. It stretches its own cells
// one way and, through the mean, all others the other way.
func (d *forecaster) stretch() float64 {
	s := d.Survey.Stretch
	if s > d.Survey.Jump {
		return max(s, min(s*s, d.contrast()))
	}
	return s
}

// shiftContrast is that of αλ + σ at α = 1, over the range of σ/α.
func (d *forecaster) shiftContrast(eigenvalue float64) float64 {
	return (eigenvalue + d.Survey.GreatestShift) / (eigenvalue + d.Survey.LeastShift)
}

// top returns about the greatest eigenvalue of the mean Laplacian without its shift.
func top(d *inspect.Medium) float64 {
	bare := d.Mean
	bare.Shift = 0
	least, most := bare.Bounds()
	return max(least, most)
}

func (d *forecaster) greenIterations() float64 {
	return cgIterations(max(1+(d.contrast()-1)*top(d.Medium)/(top(d.Medium)+d.Survey.LeastShift), d.shiftContrast(d.Mean.Gap())/d.contrast()))
}

// fluxIterations is between the worst case, which jumps bring about, and a fit to smooth media.
func (d *forecaster) fluxIterations() float64 {
	worst := func(contrast float64) float64 { return cgIterations((contrast + 2 + 1/contrast) / 4) }
	contrast := d.contrast()
	sharp := min(contrast, max(d.Survey.Jump, d.Survey.Anisotropy, d.stretch()))
	smooth := d.FluxSmooth * math.Pow(contrast, 0.25)
	return max(worst(sharp), min(worst(contrast), smooth), d.FluxShift*cgIterations(math.Sqrt(d.shiftContrast(d.Mean.Gap()))))
}

// twoLevelIterations is a fit in the size of the potential at the edge of the block.
func (d *forecaster) twoLevelIterations(block int) float64 {
	edge, jump := d.eigenvalueNumber(block), d.Survey.Jump
	r := math.Sqrt(d.Survey.Potential / (edge + d.Survey.LeastShift))
	iterations := max(2+d.Potential*r*(1+r/3), cgIterations(max(d.Survey.Anisotropy, d.stretch())), d.Jump*math.Sqrt(jump), cgIterations(jump)*(1-4/jump))
	if d.Survey.HalfCells { // S jumps there, which leaves a potential as large as the term of a wall
		iterations += math.Sqrt(float64(slices.Max(d.Mean.Shape)))
	}
	return math.Hypot(iterations, cgIterations(math.Sqrt(d.shiftContrast(edge)/d.shiftContrast(top(d.Medium)))))
}

func (d *forecaster) jacobiIterations() float64 {
	cond := (top(d.Medium) + d.Survey.LeastShift) / (d.Mean.Gap() + d.Survey.LeastShift)
	if d.Survey.LeastShift > d.Mean.Gap() {
		return cgIterations(cond)
	}
	return min(d.Jacobi*cgIterations(cond)*math.Pow(max(d.Survey.Jump, d.Survey.Stretch), 0.25), 2*float64(d.Mean.Size)) * math.Pow(d.contrast(), 0.1)
}

// eigenvalueNumber inverts [twolevel.ModesBelow].
func (d *forecaster) eigenvalueNumber(count int) float64 {
	const halvings = 16 // enough for the logarithm of any ratio in float64
	lo, hi := d.Mean.Gap(), top(d.Medium)
	for step := 0; step < halvings && hi > 1.05*lo; step++ {
		if middle := math.Sqrt(lo) * math.Sqrt(hi); twolevel.ModesBelow(d.Medium, middle) < count {
			lo = middle
		} else {
			hi = middle
		}
	}
	return lo
}
