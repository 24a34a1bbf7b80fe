package precond

import (
	"cmp"
	"errors"
	"slices"

	"github.com/matprobe/matprobe/internal/medium"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A candidate is a family with a forecast of its cost. Times are in units of one
// cell's share of an iteration of plain CG. They were fitted to benchmarks, and
// only their order matters.
type candidate struct {
	name         string
	setup, round float64 // the times of the set-up, per solve, and of an iteration
	iterations   float64 // to 1e-8, or 0 if there is no forecast
	// robustness ranks the families by the range of media that they survive.
	robustness int
	// blindPatience is the patience where there is no forecast, if not the default.
	blindPatience int
	build         func() (base, error)
}

func (c candidate) time() float64 { return c.setup + c.iterations*c.round }

// successors keeps the candidates that might succeed where c has stalled.
func (c candidate) successors(others []candidate) []candidate {
	return slices.DeleteFunc(slices.Clone(others), func(o candidate) bool { return o.robustness < c.robustness })
}

// sturdiestFirst orders the successors of a pick that has stalled. The forecasts have
// then proved wrong, most likely as the sample missed something, so robustness decides.
func sturdiestFirst(p, q candidate) int { return cmp.Compare(q.robustness, p.robustness) }

// patience lets c run for about four times its forecast, or for as long as the next would take.
func (c candidate) patience(next candidate) int {
	const digits = 8
	if c.iterations == 0 {
		return cmp.Or(c.blindPatience, 300)
	}
	return int(min(1e6, max(6, 4*c.iterations/digits, next.time()/c.round/digits)))
}

// candidates lists the families that may suit the operator. Those with no forecast are in order of preference.
func (e *evidence) candidates(s *AutoSettings) []candidate {
	a, g := e.a.Operator, e.grid
	jacobi := candidate{name: "jacobi", build: func() (base, error) { return baseOf(NewJacobi(a, g)) }}
	green := candidate{name: "green", build: func() (base, error) { return baseOf(NewGreen(a, g, nil)) }}
	bands := candidate{name: "bands", build: func() (base, error) { return baseOf(NewBands(a, g, nil)) }}
	probe := candidate{name: "probe", build: func() (base, error) { return baseOf(NewProbe(a, g, nil)) }}
	multigrid := candidate{name: "multigrid", blindPatience: 50, build: func() (base, error) { return baseOf(NewMultigrid(a, g, nil)) }}
	switch {
	case e.diffusion != nil:
		return e.diffusion.candidates(jacobi, multigrid, s)
	case errors.Is(e.objection, medium.ErrAdvective):
		multigrid.robustness = 1 // green is for a refusal, and no help after a stall
		return []candidate{multigrid, green}
	}
	var list []candidate
	if stencil.RowsOf(a) != nil || g != nil && !errors.Is(e.objection, medium.ErrNotLocal) || stencil.Of(a) != nil {
		list = append(list, multigrid)
	}
	if g != nil && g.IsPeriodic() {
		list = append(list, bands, probe) // bands soon finds out if A is not symmetric
	}
	return append(list, jacobi)
}

func (b *base) itself() base { return *b }

func baseOf[P interface{ itself() base }](p P, err error) (base, error) {
	if err != nil {
		return base{}, err
	}
	return p.itself(), nil
}
