package probe

import (
	"context"
	"fmt"

	"github.com/matprobe/matprobe/internal/family/probing"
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
	// Context, if not nil, can end the work, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// noise returns the source of the probes.
func (s *Settings) noise() probing.Noise { return probing.Noise{Kind: int(s.Noise), Seed: s.Seed} }

// draw sets u to probe number i, which is real.
func draw[T Scalar](env *vec.Env, s *Settings, u []T, i int) {
	x := reals(u)
	s.noise().Draw(env, x[:len(u)], i)
	if parts[T]() == 2 {
		for j := len(u) - 1; j >= 0; j-- {
			x[2*j], x[2*j+1] = x[j], 0
		}
	}
}
