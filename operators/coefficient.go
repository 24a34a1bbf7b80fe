package operators

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// An extent is the least and the greatest bit pattern among some floats. The
// patterns of positive numbers are ordered as the numbers are, and those of
// infinities, NaNs and negative numbers lie above them all.
type extent struct{ least, greatest uint64 }

func extentOf(x []float64) extent {
	if least := simd.Min(x); len(x) > 0 && least > 0 && vec.IsFinite(simd.Sum(x)) {
		return extent{math.Float64bits(least), math.Float64bits(simd.MaxAbs(x))}
	}
	least, greatest := uint64(math.MaxUint64), uint64(0)
	for _, v := range x {
		bits := math.Float64bits(v)
		least, greatest = min(least, bits), max(greatest, bits)
	}
	return extent{least, greatest}
}

func (e extent) union(f extent) extent {
	return extent{min(e.least, f.least), max(e.greatest, f.greatest)}
}

func (e extent) positiveAndFinite() bool {
	return e.least > 0 && e.greatest <= math.Float64bits(math.MaxFloat64)
}

func checkCells(name string, field []float64, g *fdgrid.Grid) error {
	if len(field) != g.Size() {
		return fmt.Errorf("%w: %s has %d values, but the %v grid has %d cells", check.ErrShape, name, len(field), g, g.Size())
	}
	return nil
}

func checkNonNegative(name string, field []float64, g *fdgrid.Grid) error {
	if extentOf(field).greatest <= math.Float64bits(math.MaxFloat64) {
		return nil
	}
	if err := check.Finite(name, field, g.Shape()); err != nil {
		return err
	}
	if i := slices.IndexFunc(field, func(v float64) bool { return v < 0 }); i >= 0 {
		return fmt.Errorf("%w: %s is negative, %v, at %s", check.ErrInvalid, name, field[i], check.Place(i, g.Shape()))
	}
	return nil
}

// checkCoefficient names the first bad cell of alpha, whose extent is known.
func checkCoefficient(alpha []float64, span extent, g *fdgrid.Grid) error {
	if span.positiveAndFinite() {
		return nil
	}
	if err := checkNonNegative("the coefficient", alpha, g); err != nil {
		return err
	}
	return errInsulating(alpha, g)
}

func errInsulating(alpha []float64, g *fdgrid.Grid) error {
	return fmt.Errorf("%w: the coefficient is 0 at %s, which only NewElliptic allows; give insulating cells a small positive value",
		check.ErrInvalid, check.Place(slices.Index(alpha, 0), g.Shape()))
}

// checkRange reports an operator whose entries float64 cannot hold.
func checkRange(span extent, axes []gridAxis, extra []float64) error {
	const smallestNormal = 0x1p-1022
	least, greatest := math.Float64frombits(span.least), math.Float64frombits(span.greatest)
	diagonal := vec.MaxAbs(extra)
	for _, axis := range axes {
		if greatest > 0 && min(least, least*axis.scale) < smallestNormal {
			return fmt.Errorf("%w: α/h² underflows for the coefficient %v; change the units", check.ErrInvalid, least)
		}
		diagonal += 2 * axis.scale * greatest
	}
	if !vec.IsFinite(diagonal) {
		return fmt.Errorf("%w: the diagonal overflows with coefficients up to %v; change the units", check.ErrNotFinite, greatest)
	}
	return nil
}
