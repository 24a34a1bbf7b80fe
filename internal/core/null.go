package core

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// NullSpace returns the given null space, or else the one that a declares, checked against
// n unknowns. It is nil if there is none, or if it is empty. N is krylov.NullSpace, which
// this package lies below.
func NullSpace[N interface{ Dim() int }, A any](a A, given N, n int) (null N, err error) {
	if singular, ok := any(a).(interface{ NullSpace() N }); ok && any(given) == nil {
		given = singular.NullSpace()
	}
	if any(given) == nil {
		return null, nil
	}
	if err := NotNil("the null space", given); err != nil {
		return null, err
	}
	if shared, ok := any(given).(interface{ InSurroundings() N }); ok {
		given = shared.InSurroundings()
	}
	switch dim := given.Dim(); {
	case dim < 0 || dim > n:
		return null, fmt.Errorf("%w: the null space has dimension %d, the operator size %d", ErrShape, dim, n)
	case dim == 0:
		return null, nil
	}
	return given, nil
}

// A Projector is the kernel of a null space. It subtracts from x its part in that.
type Projector interface {
	Project(env *vec.Env, x []float64)
}

// Remove takes a null space out of x, in the given surroundings if it is one of ours.
// Constants is krylov.Constants, a value with no room for an [Offer].
func Remove[Constants any](env *vec.Env, null interface{ Remove(x []float64) error }, x []float64) error {
	if _, ok := null.(Constants); ok {
		env.RemoveMean(x)
	} else if k, ok := Ask[Projector](null); ok {
		k.Project(env, x)
	} else if null != nil {
		return env.Peers.Agree(null.Remove(slices.Clip(x)))
	}
	return nil
}
