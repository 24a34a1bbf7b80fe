package probing

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Noise is a source of probes.
type Noise struct {
	// Kind is a probe.Noise: 0 for Gaussian, and 1 for Rademacher.
	Kind int
	Seed uint64
}

const (
	defaultProbes = 4
	// Oversampling is the number of equations for each unknown that a fit has by default.
	Oversampling = 8
	// MaxProbes is the most that a fit takes.
	MaxProbes = 1 << 20
	// firstStream keeps the probes apart from other noise with the same seed,
	// such as a right-hand side.
	firstStream = 1 << 32
)

// Draw sets u to probe number i.
func (n Noise) Draw(env *vec.Env, u []float64, i int) {
	[...]func([]float64, uint64, uint64){env.Gaussian, env.Rademacher}[n.Kind](u, n.Seed, firstStream+uint64(i))
}

// Count returns q, given what was asked for or 0, and the number of unknowns and of equations per probe.
func (n Noise) Count(asked, unknowns, equations int) (int, error) {
	switch {
	case n.Kind != 0 && n.Kind != 1:
		return 0, fmt.Errorf("%w: unknown noise %d", core.ErrInvalid, n.Kind)
	case asked < 0 || asked > MaxProbes:
		return 0, fmt.Errorf("%w: %d probes, want 1 to %d", core.ErrInvalid, asked, MaxProbes)
	case equations == 0: // All is null space, and the pseudoinverse is zero.
		return 0, nil
	case asked == 0:
		return max(defaultProbes, par.Count(Oversampling*unknowns, equations)), nil
	}
	if needed := par.Count(unknowns, equations); asked < needed {
		return 0, fmt.Errorf("%w: %d unknowns but only %d equations; use at least %d probes instead of %d, or a smaller basis",
			core.ErrInvalid, unknowns, asked*equations, needed, asked)
	}
	return asked, nil
}
