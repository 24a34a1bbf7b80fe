package mpi

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// offer keeps the embedded field out of the public API.
type offer = core.Offer

// A Comm is some processes that work together. The zero value is this one alone.
type Comm struct {
	offer
	group *peers.Group
	// link is nil unless MPI carries the messages.
	link *link
}

func newComm(group *peers.Group, l *link) *Comm {
	c := &Comm{group: group, link: l}
	c.offer = core.NewOffer(c, group)
	return c
}

// Simulate runs work on some goroutines that stand for processes, as a test may want. It returns the error of the first
// rank that has one. A panic is an error too, and so are calls that do not match, where real processes would hang.
func Simulate(ranks int, work func(c *Comm) error) error {
	if ranks < 1 || work == nil {
		return fmt.Errorf("%w: a simulation needs a function and at least one rank", core.ErrInvalid)
	}
	return peers.Simulate(ranks, func(g *peers.Group) error { return work(newComm(g, nil)) })
}

// Rank returns the number of this process, from 0.
func (c *Comm) Rank() int { return c.group.Rank() }

// Size returns the number of processes.
func (c *Comm) Size() int { return c.group.Size() }

// Sum replaces each value by its sum over the ranks, which all give as many.
func (c *Comm) Sum(values []float64) { c.group.Sum(values) }

// Agree returns nil if no rank has an error, and otherwise that of the first that has. It has the same text on all,
// and there [errors.Is] finds the errors that it wraps, by their text. A rank that returned on its own would leave the others waiting.
func (c *Comm) Agree(err error) error { return c.group.Agree(err) }

// Close frees the communicator, and ends MPI if [Init] started it. It is collective, and nothing that
// was made with the communicator may be used afterwards.
func (c *Comm) Close() {
	if c.link != nil {
		c.link.close()
	}
}

// Abort ends all the processes with an exit status, for a fault that they cannot agree on. Without MPI it returns.
func (c *Comm) Abort(status int) {
	if c.link != nil {
		c.link.abort(status)
	}
}
