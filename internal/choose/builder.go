package choose

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
)

// A Builder makes preconditioners on one grid, for one operator after another, and keeps their plans.
type Builder struct {
	grid    *fdgrid.Grid // or nil
	options Options
	plans   map[*Family]keptPlan
	double  *Builder // for the operators that auto keeps in float64
}

// A keptPlan serves for the walls and the block that it was made for.
type keptPlan struct {
	family.Plan
	axes  []mesh.Axis
	block int
}

// NewBuilder returns a builder for a grid, which may be nil.
func NewBuilder(g *fdgrid.Grid, o Options) *Builder {
	return &Builder{grid: g, options: o, plans: map[*Family]keptPlan{}}
}

// Build plans and fills the family's preconditioner, unless the context ends that. The grid may be nil.
func (f *Family) Build(ctx context.Context, a krylov.Operator, g *fdgrid.Grid, o Options) (*family.Preconditioner, error) {
	return NewBuilder(g, o).Build(vec.From(ctx), f, a)
}

// Build fills a family's preconditioner, unless the context of the surroundings ends that.
func (b *Builder) Build(env *vec.Env, f *Family, a krylov.Operator) (*family.Preconditioner, error) {
	return vec.SetUp(b.among(env, a), func(env *vec.Env) (*family.Preconditioner, error) {
		s, err := b.subject(env, f.Name, a, b.grid)
		if err == nil && f == Green && s.Components.Count > 0 {
			f = meanSymbol
		}
		if err == nil && (f.needs == ownWalls || f == Multigrid || s.Native()) { // the families that read the entries
			s, err = s.Reduced()
		} else if err == nil && b.grid != nil && s.Guessed { // the others need a basis, and any grid gives one
			s.Mesh, s.Guessed = mesh.Of(b.grid), false
		}
		if err != nil {
			return nil, err
		}
		return b.fill(f, s, b.options.Block)
	})
}

// among returns the surroundings among the processes that share the grid, or else the operator's own.
func (b *Builder) among(env *vec.Env, a krylov.Operator) *vec.Env {
	g, _ := inspect.SharedGrid(a, b.grid)
	return env.On(mesh.LayoutOf(g))
}

// subject returns that of the method with a name.
func (b *Builder) subject(env *vec.Env, name string, a krylov.Operator, g *fdgrid.Grid) (*inspect.Subject, error) {
	s, err := inspect.NewSystem(env, a, g, b.options.Components)
	if err != nil {
		return nil, err
	}
	s.Seed = b.options.Seed
	return s, core.Same(s.Peers, "preconditioner, settings, grid and kind of operator", func() string {
		o, p := b.options, b.options.Probe
		return fmt.Sprint(name, o.Single, o.Solves, o.Standalone, o.Seed, o.Block, s.Mesh.Describe(),
			p.Family, p.Modes, p.Terms, p.Probes, *cmp.Or(p.Order, new(math.NaN())), p.Bracket, p.Noise, dimension(p.NullSpace), declared(a))
	})
}

func (b *Builder) fill(f *Family, s *inspect.Subject, block int) (*family.Preconditioner, error) {
	m, err := f.meshOf(s)
	if err != nil {
		return nil, err
	}
	var axes []mesh.Axis
	if m != nil {
		axes = m.Axes
	}
	kept, o := b.plans[f], b.options
	if o.Block = block; kept.Plan == nil || kept.block != block || !slices.Equal(kept.axes, axes) {
		kept = keptPlan{f.plan(s.Env, m, o), axes, block}
	}
	delete(b.plans, f) // until the fill, which may complete the plan, has ended well
	s.Thrifty = o.Thrifty
	filling, ledger := s, (*vec.Ledger)(nil)
	if f.needs == ownWalls || f == Jacobi { // whose fills keep nothing in the subject
		var env *vec.Env
		env, ledger = s.Noting()
		filling = s.In(env)
	}
	c, err := kept.Fill(filling)
	if s.Products = filling.Products; err != nil {
		return nil, err
	}
	if asymmetry, known := s.KnownAsymmetry(); known && s.Origin == nil {
		c.Source = &core.Source{Operator: s.Operator, Asymmetry: &asymmetry}
	}
	p := family.New(f.Name, c, s)
	b.plans[f], p.Ledger = kept, ledger
	return p, nil
}

// declared returns in words what an operator says of itself.
func declared(a krylov.Operator) (text string) {
	if d, ok := a.(krylov.Describer); ok {
		text = fmt.Sprint(d.Traits())
	}
	if singular, ok := a.(krylov.Singular); ok {
		text += dimension(singular.NullSpace())
	}
	return fmt.Sprintf("%T %s", a, text)
}

func dimension(null krylov.NullSpace) string {
	if core.NotNil("", null) != nil {
		return fmt.Sprintf("%T", null)
	}
	return fmt.Sprintf("%T %d", null, null.Dim())
}
