package probe

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// Noise is the distribution of the entries of a probe.
type Noise int

// The distributions.
const (
	Gaussian   Noise = iota // standard normal
	Rademacher              // +1 or −1, with equal chance
)

// String returns "gaussian" or "rademacher".
func (n Noise) String() string {
	switch n {
	case Gaussian:
		return "gaussian"
	case Rademacher:
		return "rademacher"
	}
	return fmt.Sprintf("Noise(%d)", int(n))
}

// Settings control the probes.
type Settings struct {
	// Probes is q, the number of random vectors in the fit. The default is 4, or
	// more if that gives fewer than 8 equations per unknown.
	Probes int
	// Noise is the distribution of the probes. The default is Gaussian.
	Noise Noise
	// Seed fixes the probes, and with them the result.
	Seed uint64
	// NullSpace is filtered out of the targets of backward probing. The default is
	// the operator's own, if it is a [krylov.Singular].
	NullSpace krylov.NullSpace
	// ComplexNullSpace takes the place of NullSpace where real vectors do not span it.
	ComplexNullSpace interface {
		Dim() int
		Remove(x []complex128) error
	}

	_ struct{} // literals must name their fields, so that more can be added
}

const (
	defaultProbes = 4
	oversampling  = 8
	maxProbes     = 1 << 20
	// firstStream keeps the probes apart from other noise with the same seed,
	// such as a right-hand side.
	firstStream = 1 << 32
)

// probeCount returns q for the given number of unknowns and of equations per probe.
func (s *Settings) probeCount(unknowns, equations int) (int, error) {
	switch {
	case s.Noise != Gaussian && s.Noise != Rademacher:
		return 0, fmt.Errorf("%w: unknown noise %d", check.ErrInvalid, int(s.Noise))
	case s.Probes < 0 || s.Probes > maxProbes:
		return 0, fmt.Errorf("%w: %d probes, want 1 to %d", check.ErrInvalid, s.Probes, maxProbes)
	case equations == 0: // All is null space, and the pseudoinverse is zero.
		return 0, nil
	case s.Probes == 0:
		return max(defaultProbes, par.Count(oversampling*unknowns, equations)), nil
	}
	if needed := par.Count(unknowns, equations); s.Probes < needed {
		return 0, fmt.Errorf("%w: %d unknowns but only %d equations; use at least %d probes instead of %d, or a smaller basis",
			check.ErrInvalid, unknowns, s.Probes*equations, needed, s.Probes)
	}
	return s.Probes, nil
}

// draw sets u to probe number i, which is real.
func draw[T Scalar](s *Settings, u []T, i int) {
	fill := vec.Gaussian
	if s.Noise == Rademacher {
		fill = vec.Rademacher
	}
	x := reals(u)
	fill(x[:len(u)], s.Seed, firstStream+uint64(i))
	if parts[T]() == 2 {
		for j := len(u) - 1; j >= 0; j-- {
			x[2*j], x[2*j+1] = x[j], 0
		}
	}
}
