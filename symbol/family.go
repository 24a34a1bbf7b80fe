package symbol

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/separable"
)

// The limits of a basis.
const (
	maxOperators = 1 << 13 // A fit stores p² numbers and takes p³/3 operations.
	maxGains     = 1 << 10 // A fit takes a pass over the grid for each pair of stored gₖ.
	maxSamples   = 1 << 28 // the stored values of the eⱼ and gₖ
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

var familyNames = []string{"fourier", "chebyshev", "disk", "disk-normalised"}

// String returns "fourier", "chebyshev", "disk" or "disk-normalised".
func (f Family) String() string {
	if f < 0 || int(f) >= len(familyNames) {
		return fmt.Sprintf("Family(%d)", int(f))
	}
	return familyNames[f]
}

// ParseFamily returns the family with the given name, in any letter case.
func ParseFamily(name string) (Family, error) {
	if i := slices.Index(familyNames, strings.ToLower(name)); i >= 0 {
		return Family(i), nil
	}
	return 0, fmt.Errorf("%w: the basis %q is not one of %s", check.ErrInvalid, name, strings.Join(familyNames, ", "))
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
	if min(s.Modes, s.Terms, s.Angles) < 0 {
		return nil, fmt.Errorf("%w: %d modes, %d terms and %d angles; none may be negative",
			check.ErrInvalid, s.Modes, s.Terms, s.Angles)
	}
	s.Modes, s.Terms = cmp.Or(s.Modes, 5), cmp.Or(s.Terms, 3)
	s.Angles = cmp.Or(s.Angles, s.Terms|1)
	if err := s.checkSize(g); err != nil {
		return nil, err
	}
	correction, err := s.Correction.on(g)
	if err != nil {
		return nil, err
	}
	var b *separable.Basis
	switch shape := g.Shape(); s.Family {
	case Fourier:
		b = separable.NewShifts(shape, s.Modes, s.Terms, s.Star, correction.filter(shape))
	case Chebyshev:
		b = separable.NewGains(shape, s.Modes, correction.multipliers(shape, chebyshevGains(shape, s.Terms, s.Star)))
	default:
		b = newDiskBasis(g, s, correction)
	}
	return &Basis{separable.NewOffer(b)}, nil
}

func checkPeriodic(g *fdgrid.Grid) error {
	if err := check.Grid(g); err != nil {
		return err
	}
	if !g.IsPeriodic() {
		return fmt.Errorf("%w: a basis of symbols needs a periodic grid, but the boundaries are %v",
			check.ErrInvalid, g.Boundaries())
	}
	return nil
}

func (s *BasisSettings) checkSize(g *fdgrid.Grid) error {
	gains := separable.Count(g.Shape(), 1, s.Terms, s.Star)
	switch s.Family {
	case Fourier, Chebyshev:
	case Disk, DiskNormalised:
		if g.Dims() != 2 {
			return fmt.Errorf("%w: the %v basis needs a 2-D grid, not %v", check.ErrInvalid, s.Family, g)
		}
		if s.Angles%2 == 0 {
			return fmt.Errorf("%w: %d angles; the number must be odd", check.ErrInvalid, s.Angles)
		}
		gains = float64(s.Terms) * float64(s.Angles)
	default:
		return fmt.Errorf("%w: unknown basis family %d", check.ErrInvalid, int(s.Family))
	}
	if p := gains * separable.Count(g.Shape(), s.Modes, 1, false); p > maxOperators {
		return fmt.Errorf("%w: %d modes and %d terms on the grid %v make %.0f basis operators, and the limit is %d",
			check.ErrInvalid, s.Modes, s.Terms, g, p, maxOperators)
	}
	if s.Family == Fourier {
		return nil
	}
	return checkStorage(g, 0, int(gains))
}

// checkStorage reports too many stored functions of x and of ξ.
func checkStorage(g *fdgrid.Grid, functions, gains int) error {
	if gains > maxGains {
		return fmt.Errorf("%w: %d functions of ξ, and the limit is %d", check.ErrInvalid, gains, maxGains)
	}
	if limit := maxSamples / g.Size(); functions+gains > limit {
		return fmt.Errorf("%w: %d functions to store on the grid %v, and the limit is %d",
			check.ErrInvalid, functions+gains, g, limit)
	}
	return nil
}
