package choose

import (
	"errors"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// Another package's solver cannot move on from a poor pick, so that must happen in the set-up.

// A trial ends after about half the digits of a solve, or once each candidate has had the time to stall.
const trialTolerance, trialIterations = 1e-4, 300

// foreignRound is what an iteration of another package's solver costs beyond one of ours, in the units of [Costs]. It
// multiplies by compressed rows, fuses no passes, and is most often GMRES: PETSc's took 22 ns for each cell.
const foreignRound = 8

// keepsSymmetry refuses a preconditioner that would break the CG of a symmetric operator.
func keepsSymmetry(s *inspect.Subject, p *family.Preconditioner) error {
	if p.Traits().Symmetric || s.Origin != nil && s.Origin.Form.Reduction != nil && !s.Origin.Symmetric {
		return nil
	}
	if symmetric, err := s.Symmetric(); err != nil || !symmetric {
		return err
	}
	return core.Unsuited("it is not symmetric, and the operator is")
}

// NeedsTrial reports whether the choice stands alone, and a solver might have left it for a safer one.
func (c *Choice) NeedsTrial() bool {
	safest := c.picked.rank == Multigrid.robustness
	return c.builder.options.Standalone && (c.Plain != nil || c.Patience > 0 && !safest)
}

// Try solves for noise, from the provisional form of the choice. It returns the preconditioner
// that the solve moved on to, or nil.
func (c *Choice) Try(env *vec.Env, a krylov.Operator, provisional krylov.Preconditioner) (krylov.Preconditioner, error) {
	env = env.On(c.Env().Layout)
	x, b := env.Borrow(a.Size()), env.Borrow(a.Size())
	defer env.Return(x, b)
	env.Gaussian(b, 0, 0)
	solve := func() (krylov.Preconditioner, error) {
		settings := &krylov.Settings{Tolerance: trialTolerance, MaxIterations: trialIterations, AcceptInconsistent: true}
		result, err := krylov.Solve(env.Attach(), x, a, b, provisional, settings)
		return result.Fallback, err
	}
	// Noise is the fairest test, but has no solution if A has a null space that nobody knows of. Only a diffusion's
	// is sure to be known. AC·noise lies in the range, but flatters a poor C, which a raced one may well be.
	diffusion := c.picked.Iterations > 0
	if diffusion || c.Plain != nil {
		if !diffusion {
			env.RemoveMean(b)
		}
		if last, err := solve(); diffusion || !errors.Is(err, krylov.ErrNotConverged) {
			return last, unlessNotConverged(err)
		}
	}
	if err := c.Apply(x, b); err != nil {
		return nil, err
	}
	if err := core.NewMap(env, a).Probe(b, x); err != nil {
		return nil, err
	}
	last, err := solve()
	return last, unlessNotConverged(err)
}

func unlessNotConverged(err error) error {
	if errors.Is(err, krylov.ErrNotConverged) {
		return nil
	}
	return err
}
