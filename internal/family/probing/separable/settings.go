package separable

import (
	"cmp"
	"fmt"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// The limits of a basis.
const (
	maxOperators = 1 << 13 // A fit stores p² numbers and takes p³/3 operations.
	maxGains     = 1 << 10 // A fit takes a pass over the grid for each pair of stored gₖ.
	maxSamples   = 1 << 28 // the stored values of the eⱼ and gₖ
)

// A Family is as symbol.Family.
type Family int

// The choices of the functions of ξ.
const (
	Fourier Family = iota
	Chebyshev
	Disk
	DiskNormalised
)

// FamilyNames has the name of each.
var FamilyNames = []string{"fourier", "chebyshev", "disk", "disk-normalised"}

// Settings are as symbol.BasisSettings.
type Settings struct {
	Family               Family
	Modes, Terms, Angles int
	Star                 bool
	Correction           Correction
	// Single allows a filter in float32.
	Single bool
}

// String returns "fourier", "chebyshev", "disk" or "disk-normalised".
func (f Family) String() string {
	if f < 0 || int(f) >= len(FamilyNames) {
		return fmt.Sprintf("Family(%d)", int(f))
	}
	return FamilyNames[f]
}

// New returns a basis on a periodic mesh. A slab must have the Fourier family.
func New(env *vec.Env, m *mesh.Mesh, s Settings) (*Basis, error) {
	if min(s.Modes, s.Terms, s.Angles) < 0 {
		return nil, fmt.Errorf("%w: %d modes, %d terms and %d angles; none may be negative",
			core.ErrInvalid, s.Modes, s.Terms, s.Angles)
	}
	s.Modes, s.Terms = cmp.Or(s.Modes, 5), cmp.Or(s.Terms, 3)
	s.Angles = cmp.Or(s.Angles, s.Terms|1)
	if err := s.checkSize(m.Whole()); err != nil {
		return nil, err
	}
	correction, err := s.Correction.on(m.Whole())
	if err != nil {
		return nil, err
	}
	switch shape := m.Whole().Shape; s.Family {
	case Fourier:
		filter, single := correction.filter(env, m, s.Single)
		b := NewShifts(shape, s.Modes, s.Terms, s.Star, filter)
		b.Single = single
		b.share(m.Planes)
		return b, nil
	case Chebyshev:
		return NewGains(shape, s.Modes, correction.multipliers(env, shape, chebyshevGains(shape, s.Terms, s.Star))), nil
	default:
		return newDiskBasis(env, m, s, correction), nil
	}
}

func (s *Settings) checkSize(m *mesh.Mesh) error {
	gains := Count(m.Shape, 1, s.Terms, s.Star)
	switch s.Family {
	case Fourier, Chebyshev:
	case Disk, DiskNormalised:
		if len(m.Axes) != 2 {
			return fmt.Errorf("%w: the %v basis needs a 2-D grid, not %v", core.ErrInvalid, s.Family, m)
		}
		if s.Angles%2 == 0 {
			return fmt.Errorf("%w: %d angles; the number must be odd", core.ErrInvalid, s.Angles)
		}
		gains = float64(s.Terms) * float64(s.Angles)
	default:
		return fmt.Errorf("%w: unknown basis family %d", core.ErrInvalid, int(s.Family))
	}
	if p := gains * Count(m.Shape, s.Modes, 1, false); p > maxOperators {
		return fmt.Errorf("%w: %d modes and %d terms on the grid %v make %.0f basis operators, and the limit is %d",
			core.ErrInvalid, s.Modes, s.Terms, m, p, maxOperators)
	}
	if s.Family == Fourier {
		return nil
	}
	return checkStorage(m, 0, int(gains))
}

// checkStorage reports too many stored functions of x and of ξ.
func checkStorage(m *mesh.Mesh, functions, gains int) error {
	if gains > maxGains {
		return fmt.Errorf("%w: %d functions of ξ, and the limit is %d", core.ErrInvalid, gains, maxGains)
	}
	if limit := maxSamples / m.Size; functions+gains > limit {
		return fmt.Errorf("%w: %d functions to store on the grid %v, and the limit is %d",
			core.ErrInvalid, functions+gains, m, limit)
	}
	return nil
}
