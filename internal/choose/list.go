package choose

import (
	"errors"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/family/aggregation"
	"github.com/matprobe/matprobe/internal/family/bands"
	"github.com/matprobe/matprobe/internal/family/flux"
	"github.com/matprobe/matprobe/internal/family/green"
	"github.com/matprobe/matprobe/internal/family/greenjacobi"
	"github.com/matprobe/matprobe/internal/family/identity"
	"github.com/matprobe/matprobe/internal/family/jacobi"
	"github.com/matprobe/matprobe/internal/family/layers"
	"github.com/matprobe/matprobe/internal/family/meansymbol"
	"github.com/matprobe/matprobe/internal/family/multigrid"
	"github.com/matprobe/matprobe/internal/family/nystrom"
	"github.com/matprobe/matprobe/internal/family/oneterm"
	"github.com/matprobe/matprobe/internal/family/probing"
	"github.com/matprobe/matprobe/internal/family/twolevel"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// Options are the settings of all the families. Each reads its own.
type Options struct {
	// Single allows float32.
	Single bool
	// Solves is how many solves will share the preconditioner, or 0 for one.
	Solves int
	// Standalone means that auto's choice must be symmetric if the operator is.
	Standalone bool
	// Thrifty means that a set-up should give up once it costs more than it may save.
	Thrifty bool
	// Components are the unknowns of each cell.
	Components mesh.Components
	// Seed selects the probes that the families share.
	Seed        uint64
	Block, Rank int
	Strength    float64
	Bands       bands.Settings
	Probe       probing.Settings
}

// A need is what a family asks of the grid.
type need int

const (
	noGrid need = iota
	// ownWalls is any grid, with the walls that the operator proves to have.
	ownWalls
	// givenGrid is the user's, with the walls that it declares.
	givenGrid
)

// A Family is one entry of the list.
type Family struct {
	Name  string
	needs need
	plan  func(env *vec.Env, m *mesh.Mesh, o Options) family.Plan
	// forecast is nil if the family is never picked for a diffusion.
	forecast func(f *forecaster) (_ Forecast, suits bool)
	// robustness ranks the families by the range of media that they survive.
	robustness int
}

// The families.
var (
	Jacobi = &Family{"jacobi", noGrid, func(*vec.Env, *mesh.Mesh, Options) family.Plan {
		return jacobi.Plan{}
	}, (*forecaster).jacobi, 0}
	Green = &Family{"green", ownWalls, func(_ *vec.Env, m *mesh.Mesh, o Options) family.Plan {
		return green.NewPlan(m, o.Single)
	}, (*forecaster).green, 1}
	GreenJacobi = &Family{"green-jacobi", ownWalls, func(_ *vec.Env, m *mesh.Mesh, o Options) family.Plan {
		return greenjacobi.NewPlan(m, o.Single)
	}, nil, 0}
	Flux = &Family{"flux", ownWalls, func(_ *vec.Env, m *mesh.Mesh, o Options) family.Plan {
		return flux.NewPlan(m, o.Single)
	}, (*forecaster).flux, 2}
	TwoLevel = &Family{"two-level", ownWalls, func(_ *vec.Env, m *mesh.Mesh, o Options) family.Plan {
		return twolevel.NewPlan(m, o.Single, o.Block)
	}, (*forecaster).twoLevel, 2}
	Layers = &Family{"layers", ownWalls, func(_ *vec.Env, m *mesh.Mesh, o Options) family.Plan {
		return layers.NewPlan(m, o.Single)
	}, (*forecaster).layers, 1}
	Aggregation = &Family{"aggregation", ownWalls, func(env *vec.Env, m *mesh.Mesh, o Options) family.Plan {
		return aggregation.NewPlan(env, m, o.Single)
	}, (*forecaster).aggregation, 3}
	Multigrid = &Family{"multigrid", noGrid, func(_ *vec.Env, _ *mesh.Mesh, o Options) family.Plan {
		return multigrid.Plan{Strength: o.Strength}
	}, (*forecaster).multigrid, 3}
	Nystrom = &Family{"nystrom", noGrid, func(_ *vec.Env, _ *mesh.Mesh, o Options) family.Plan {
		return nystrom.Plan{Rank: o.Rank, Solves: o.Solves}
	}, nil, 0}
	OneTerm = &Family{"one-term", givenGrid, func(_ *vec.Env, m *mesh.Mesh, _ Options) family.Plan {
		return oneterm.NewPlan(m)
	}, nil, 0}
	Bands = &Family{"bands", givenGrid, func(_ *vec.Env, m *mesh.Mesh, o Options) family.Plan {
		return bands.NewPlan(m, o.Bands)
	}, nil, 0}
	Probe = &Family{"probe", givenGrid, func(_ *vec.Env, m *mesh.Mesh, o Options) family.Plan {
		o.Probe.Single = o.Single
		return probing.NewPlan(m, o.Probe)
	}, nil, 0}
)

// The families that have no name of their own in the list.
var (
	// meanSymbol stands in for Green where a cell has several unknowns, or no Laplacian resembles the operator.
	meanSymbol = &Family{Green.Name, givenGrid, func(env *vec.Env, m *mesh.Mesh, _ Options) family.Plan {
		return meansymbol.NewPlan(env, m)
	}, nil, 0}
	none = &Family{"none", noGrid, func(*vec.Env, *mesh.Mesh, Options) family.Plan { return identity.Plan{} }, nil, 0}
)

// Families lists them all, with the slowest set-ups last.
var Families = []*Family{Jacobi, Green, GreenJacobi, Layers, Flux, TwoLevel, Aggregation, Multigrid, OneTerm, Bands, Probe, Nystrom}

// distributed lists those that several processes can share.
var distributed = []*Family{Jacobi, Green, GreenJacobi, Layers, Flux, TwoLevel, Aggregation, Probe, none}

// ErrNoGrid matches [core.ErrUnsuited].
var ErrNoGrid = core.Unsuited("it needs a grid")

// Plan returns the family's plan for the mesh of a subject. The error matches
// [core.ErrUnsuited] if the mesh will not do.
func (f *Family) Plan(s *inspect.Subject, o Options) (family.Plan, error) {
	m, err := f.meshOf(s)
	if err != nil {
		return nil, err
	}
	return f.plan(s.Env, m, o), nil
}

// Distributed reports whether several processes can share the family.
func (f *Family) Distributed() bool { return slices.Contains(distributed, f) }

func (f *Family) meshOf(s *inspect.Subject) (*mesh.Mesh, error) {
	m := s.Mesh
	switch {
	case s.Peers != nil && !f.Distributed():
		return nil, core.Unsuited("%s %w", f.Name, core.ErrNotDistributed)
	case s.System() && f.needs != noGrid && f != meanSymbol && f != Probe:
		return nil, inspect.ErrSystem
	case f.needs == givenGrid && s.Origin != nil && s.Origin.Form.Reduction != nil && s.Origin.Form.Native:
		return nil, core.Unsuited("it needs cells of one size")
	case f.needs != noGrid && m == nil || f.needs == givenGrid && s.Guessed:
		return nil, ErrNoGrid
	case f.needs == ownWalls:
		if medium, err := s.Medium(); err == nil {
			m = medium.Faces.Mesh
		} else if !errors.Is(err, core.ErrUnsuited) {
			return nil, err
		}
	}
	return m, nil
}
