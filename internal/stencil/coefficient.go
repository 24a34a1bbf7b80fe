package stencil

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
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

// positiveExtent is that of the values above 0.
func positiveExtent(x []float64) extent {
	span := extentOf(nil)
	for _, v := range x {
		if bits := math.Float64bits(v); v > 0 {
			span = span.union(extent{bits, bits})
		}
	}
	return span
}

func (e extent) union(f extent) extent {
	return extent{min(e.least, f.least), max(e.greatest, f.greatest)}
}

func (e extent) positiveAndFinite() bool {
	return e.least > 0 && e.greatest <= math.Float64bits(math.MaxFloat64)
}

// CheckCells reports a field that does not have one value for each cell.
func CheckCells(name string, field []float64, m *mesh.Mesh) error {
	if len(field) != m.Size && m.Peers() != nil {
		return fmt.Errorf("%w: %s has %d values, but this %s slab of the %v grid has %d cells", core.ErrShape, name, len(field), core.Shape(m.Shape), m, m.Size)
	} else if len(field) != m.Size {
		return fmt.Errorf("%w: %s has %d values, but the %v grid has %d cells", core.ErrShape, name, len(field), m, m.Size)
	}
	return nil
}

// CheckNonNegative names the first of our cells where a field is negative or not finite.
func CheckNonNegative(env *vec.Env, name string, field []float64, m *mesh.Mesh) error {
	if extentOf(field).greatest <= math.Float64bits(math.MaxFloat64) {
		return nil
	}
	if i := env.Alone().FirstNonFinite(field); i >= 0 {
		return fmt.Errorf("%w: %s is %v at %s", core.ErrNotFinite, name, field[i], m.Place(i))
	}
	if i := slices.IndexFunc(field, func(v float64) bool { return v < 0 }); i >= 0 {
		return fmt.Errorf("%w: %s is negative, %v, at %s", core.ErrInvalid, name, field[i], m.Place(i))
	}
	return nil
}

// CheckPositive names the first cell where alpha is not positive and finite.
func CheckPositive(env *vec.Env, alpha []float64, m *mesh.Mesh) error {
	if err := CheckCells("the coefficient", alpha, m); err != nil || extentOf(alpha).positiveAndFinite() {
		return err
	}
	if err := CheckNonNegative(env, "the coefficient", alpha, m); err != nil {
		return err
	}
	return fmt.Errorf("%w: the coefficient is 0 at %s, which only NewElliptic allows; give insulating cells a small positive value",
		core.ErrInvalid, core.Place(slices.Index(alpha, 0), m.Shape))
}

// CheckSpectralRange reports a positive coefficient for which float64 cannot hold the operator with spectral derivatives.
func CheckSpectralRange(env *vec.Env, m *mesh.Mesh, alpha, shift []float64) error {
	// The largest eigenvalue is π²/h², and checkRange doubles this.
	return (&Faces{Mesh: m, Shift: shift}).checkRange(env, extentOf(alpha), 5)
}

// checkRange reports an operator whose entries float64 cannot hold.
func (f *Faces) checkRange(env *vec.Env, span extent, gain float64) error {
	const smallestNormal = 0x1p-1022
	least, greatest := math.Float64frombits(span.least), math.Float64frombits(span.greatest)
	diagonal := env.MaxAbs(f.Shift)
	for a, axis := range f.Axes {
		diagonal += max(env.MaxAbs(f.Walls[a][mesh.Lower]), env.MaxAbs(f.Walls[a][mesh.Upper]))
		if greatest > 0 && min(least, least*gain*axis.Scale()) < smallestNormal {
			return fmt.Errorf("%w: α/h² underflows for the coefficient %v; change the units", core.ErrInvalid, least)
		}
		diagonal += 2 * gain * axis.Scale() * greatest
	}
	if !vec.IsFinite(diagonal) {
		return fmt.Errorf("%w: the diagonal overflows with coefficients up to %v; change the units", core.ErrNotFinite, greatest)
	}
	return nil
}
