package precond

import (
	"cmp"
	"context"

	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/family/nystrom"
	"github.com/matprobe/matprobe/krylov"
)

// NystromSettings control [NewNystrom].
type NystromSettings struct {
	// Rank is the number of products, and about that of the vectors that are kept, up to 8192. By default
	// it grows for as long as a product saves more than one iteration, to at most 2000 or 1 GiB.
	Rank int
	// Solves is how many solves will share the preconditioner, which makes a higher rank worthwhile. The default is 1.
	Solves int
	// Seed selects the probes.
	Seed uint64
	// Context, if not nil, can end the set-up, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// Nystrom suits a symmetric positive operator with some tens or hundreds of eigenvalues far
// above the rest, and needs no grid: a kernel on scattered points or under a mask, or a regularised Hessian.
//
// It is C = (Â + τI)⁻¹, where Â is the randomised Nyström approximation of low rank (Frangella, Tropp and
// Udell, arXiv:2110.02820) on a Krylov space, and τ is about the largest eigenvalue that Â misses. The
// nugget need not be known. C is symmetric positive definite, and a product reads each vector twice.
type Nystrom struct{ base }

// NewNystrom probes a. The error matches [ErrUnsuited] if the probes show that it is not symmetric, or not definite.
func NewNystrom(a krylov.Operator, settings *NystromSettings) (*Nystrom, error) {
	s := cmp.Or(settings, &NystromSettings{})
	if err := refuse(a, nil, s.Rank < 0 || s.Rank > nystrom.MaxRank || s.Solves < 0,
		"the rank is %d and the number of solves %d; neither may be negative, and the rank is at most %d", s.Rank, s.Solves, nystrom.MaxRank); err != nil {
		return nil, err
	}
	return build[Nystrom](s.Context, choose.Nystrom, a, nil, choose.Options{Rank: s.Rank, Solves: s.Solves, Seed: s.Seed})
}
