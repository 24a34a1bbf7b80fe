package bands

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
)

// leastProbes is the number that the first two stages take.
const leastProbes = 4

const (
	defaultProbes = 14
	maxProbes     = 4096
)

// maxWedges is the most wedges in a ring.
const maxWedges = 64

// Settings are those of precond.BandsSettings.
type Settings struct {
	Probes, Wedges int
	Seed           uint64
	Damping        float64
	NullSpace      krylov.NullSpace
}

// Check reports a setting that is out of range.
func (s Settings) Check() error {
	switch {
	case s.Probes != 0 && s.Probes < leastProbes || s.Probes > maxProbes:
		return fmt.Errorf("%w: %d probes, want %d to %d", core.ErrInvalid, s.Probes, leastProbes, maxProbes)
	case s.Wedges < 0 || s.Wedges > maxWedges:
		return fmt.Errorf("%w: %d wedges, want 1 to %d", core.ErrInvalid, s.Wedges, maxWedges)
	case !(s.Damping >= 0 && s.Damping <= 1):
		return fmt.Errorf("%w: the damping is %v, want 0 to 1", core.ErrInvalid, s.Damping)
	}
	return nil
}

// A Plan holds the frequencies of a mesh, and its coarse grids.
type Plan struct {
	mesh     *mesh.Mesh
	settings Settings
	bases    []fft.Kind
	space    *space // for those bases
}

// NewPlan returns the plan of a mesh, for settings that are valid.
func NewPlan(m *mesh.Mesh, s Settings) *Plan {
	s.Probes, s.Wedges = cmp.Or(s.Probes, defaultProbes), cmp.Or(s.Wedges, 1)
	return &Plan{mesh: m, settings: s}
}

// Fill probes an operator. With a null space P, the preconditioner is PCP.
func (p *Plan) Fill(s *inspect.Subject) (_ *family.Inverse, err error) {
	settings := p.settings
	if settings.NullSpace, err = s.NullSpace(settings.NullSpace); err != nil {
		return nil, err
	}
	bases, err := s.Bases()
	if err != nil {
		return nil, err
	} else if !slices.Equal(bases, p.bases) {
		p.space, p.bases = newSpace(s.Env, p.mesh, bases, settings.Wedges > 1), bases
	}
	fitted, err := fit(s, p.space, settings)
	if err != nil {
		return nil, err
	}
	c := &family.Inverse{Traits: family.Definite(false), Apply: core.Infallible(fitted.Apply), Order: fitted.Order, Details: func() string {
		return fmt.Sprintf("order %.2f, %d bands in %d rings, %.1f FFT pairs", fitted.Order, fitted.Bands, fitted.Rings, fitted.Cost)
	}}
	if settings.NullSpace != nil {
		filter := family.Filter(settings.NullSpace)
		c.Apply = family.Chain(filter, c.Apply, filter)
	}
	return c, nil
}
