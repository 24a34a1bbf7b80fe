package symbol

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A Family is a choice of the functions gₖ(ξ). On an axis of n cells, ξ is a whole
// number from −ξ₀ to ξ₀ = ⌊n/2⌋.
type Family int

// The families. Where a gₖ is odd it is multiplied by i, which makes its operator real.
const (
	// Fourier is exp(2πi k·ξ/n): the shifts by −⌊(K−1)/2⌋ to ⌊K/2⌋ cells on each axis.
	Fourier Family = iota
	// Chebyshev is a product of one Tₖ(ξ/ξ₀) per axis, of degrees 0 to K−1.
	Chebyshev
	// Disk is "Chebyshev on a disk", in 2-D only: Tₖ(2‖ξ‖/max‖ξ‖ − 1), of degrees 0 to
	// K−1, times 1, √2 cos θ, √2 sin θ, √2 cos 2θ, … with θ = arg ξ. The degree varies
	// fastest. At ξ = 0, which has no angle, the sines and cosines are 0.
	Disk
	// DiskNormalised is Disk with each complex gₖ divided by its norm, after the correction.
	DiskNormalised
)

// String returns "fourier", "chebyshev", "disk" or "disk-normalised".
func (f Family) String() string { return separable.Family(f).String() }

// ParseFamily returns the family with the given name, in any letter case.
func ParseFamily(name string) (Family, error) {
	if i := slices.Index(separable.FamilyNames, strings.ToLower(name)); i >= 0 {
		return Family(i), nil
	}
	return 0, fmt.Errorf("%w: the basis %q is not one of %s", core.ErrInvalid, name, strings.Join(separable.FamilyNames, ", "))
}

// BasisSettings choose a basis. An axis never has more functions of x, or of ξ, than cells.
type BasisSettings struct {
	// Family chooses the functions of ξ. The default is Fourier.
	Family Family
	// Modes is J, the number of functions of x on each axis: the first J of
	// 1, cos θ, sin θ, cos 2θ, … The default is 5.
	Modes int
	// Terms is K, the number of functions of ξ on each axis, or along the radius
	// of a disk. The default is 3.
	Terms int
	// Angles is the odd number of functions of arg ξ on a disk. The default is K,
	// rounded up to be odd.
	Angles int
	// Star keeps only the gₖ that vary along a single axis: 1 + d(K−1) of the Kᵈ.
	// It does not apply to a disk.
	Star bool
	// Correction multiplies every symbol. The default is none.
	Correction Correction

	_ struct{} // literals must name their fields, so that more can be added
}

// NewBasis returns the basis with the symbols eⱼ(x)·gₖ(ξ)·⟨ξ⟩^Order on a periodic
// grid, where eⱼ is a product of one sine or cosine per axis. For odd J they span
// the same real operators as the paper's complex exponentials. Both j and k run
// over the axes in C order, and j varies fastest. A basis has at most 8192 operators.
func NewBasis(g *fdgrid.Grid, settings *BasisSettings) (*Basis, error) {
	if err := checkPeriodic(g); err != nil {
		return nil, err
	}
	s := *cmp.Or(settings, &BasisSettings{})
	return newBasis(separable.New(vec.Default, mesh.Of(g), separable.Settings{
		Family: separable.Family(s.Family), Modes: s.Modes, Terms: s.Terms, Angles: s.Angles, Star: s.Star, Correction: s.Correction.internal(),
	}))
}

func checkPeriodic(g *fdgrid.Grid) error {
	if err := core.Grid(g); err != nil {
		return err
	}
	if !g.IsPeriodic() {
		return fmt.Errorf("%w: a basis of symbols needs a periodic grid, but the boundaries are %v",
			core.ErrInvalid, g.Boundaries())
	}
	return nil
}

// NewCustomBasis returns the basis with the symbols e[j](x)·gains[k](ξ)·⟨ξ⟩^Order on a
// periodic grid, where j varies fastest. The correction may be nil.
//
// The points x are those of [fdgrid.Grid.Sample], and ξ has a whole number from −n/2
// to n/2 for each axis. The operators must be real, which means g(−ξ) = conj g(ξ):
// a derivative is iξ, not ξ. On an even axis the two ends are one frequency, which
// gets the mean of their values. No function may keep or change its argument.
func NewCustomBasis(g *fdgrid.Grid, e []func(x []float64) float64, gains []func(xi []float64) complex128,
	correction *Correction) (*Basis, error) {
	if err := checkPeriodic(g); err != nil {
		return nil, err
	}
	return newBasis(separable.NewCustom(vec.Default, g, e, gains, cmp.Or(correction, &Correction{}).internal()))
}
