package stencil

import (
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// SharedConstants is [krylov.Constants] for a vector that processes share.
type SharedConstants struct{ Layout peers.Layout }

// Dim returns 1.
func (*SharedConstants) Dim() int { return 1 }

// Remove subtracts from x the mean of the whole vector.
func (c *SharedConstants) Remove(x []float64) error {
	env := vec.Default.On(c.Layout)
	err := env.Peers.Agree(core.Len("x", x, c.Layout.Starts[env.Peers.Rank()+1]-env.Offset()))
	if err == nil {
		env.RemoveMean(x)
	}
	return err
}

// InSurroundings returns the same null space for a caller whose surroundings know of the peers.
func (*SharedConstants) InSurroundings() krylov.NullSpace { return krylov.Constants{} }
