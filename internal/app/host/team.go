package host

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/mpi"
)

// A team is our duplicate of one of the host's communicators, which has several ranks. All that is made with that
// communicator shares it, as MPI has few to give, and a plan that was made for one operator must serve the next.
type team struct {
	comm  communicator
	group *peers.Group
	// handle is the host's. It may come to name other ranks, so only the token, which all the ranks have, identifies the team.
	handle int
	token  string
	// users counts the handles and the calls that need it, and made the objects so far. The registry's lock guards both.
	users, made int
}

// A communicator has its ends apart, so that a test can watch them.
type communicator struct {
	*mpi.Comm
	close func()
	abort func(status int)
}

// duplicate is replaced by tests, which have no MPI.
var duplicate = func(handle int) (communicator, error) {
	comm, err := mpi.FromFortran(handle)
	if errors.Is(err, errors.ErrUnsupported) {
		err = fmt.Errorf("%w: this libmatprobe.so was built without MPI; build it by make -C bindings c MPI=1", errors.ErrUnsupported)
	}
	if err != nil {
		return communicator{}, fmt.Errorf("comm=%d: %w", handle, err)
	}
	return communicator{comm, comm.Close, comm.Abort}, nil
}

// open parses some options, and makes the call collective if they have a communicator of several ranks.
func (c *Call) open(text string) *options {
	o := parseOptions(text)
	if handle := option(o, commKey, nil, parseHandle); handle != nil {
		o.fault = cmp.Or(c.joinComm(*handle), o.fault)
	}
	return o
}

func parseHandle(text string) (*int, error) {
	handle, err := strconv.ParseInt(text, 10, 32)
	if err != nil {
		return nil, fmt.Errorf("%w: it must be the number that MPI_Comm_c2f returns", krylov.ErrInvalid)
	}
	return new(int(handle)), nil
}

func (c *Call) joinComm(handle int) error {
	comm, err := duplicate(handle)
	if err != nil {
		return err
	}
	group, _ := core.Ask[*peers.Group](comm.Comm)
	if group == nil {
		comm.close()
		return nil
	}
	known, token := teamOf(handle), ""
	if known != nil && known.group.Rank() == group.Rank() && known.group.Size() == group.Size() {
		token = known.token
	}
	if group.Same(token) && token != "" {
		c.team = known
		comm.close()
		return nil
	}
	known.leave()
	c.team = &team{comm: comm, group: group, handle: handle, token: group.First(fmt.Sprint(rand.Uint64())), users: 1}
	registry.Lock()
	defer registry.Unlock()
	registry.teams[handle] = c.team
	return nil
}

// teamOf returns the latest team of a communicator, with one more user, or nil.
func teamOf(handle int) *team {
	registry.Lock()
	defer registry.Unlock()
	return registry.teams[handle].enter()
}

// join makes the call collective over the team of the first handle that has one, whatever its kind.
func (c *Call) join(handles ...Handle) {
	registry.Lock()
	defer registry.Unlock()
	for _, h := range handles {
		if o, ok := registry.objects[h]; ok && c.team == nil {
			c.team = o.inUse().team.enter()
		}
	}
}

// enter adds a user to a team, which may be nil. The caller holds the registry's lock.
func (t *team) enter() *team {
	if t != nil {
		t.users++
	}
	return t
}

// leave takes a user from a team, which may be nil. The last one frees the communicator.
func (t *team) leave() {
	if t == nil {
		return
	}
	registry.Lock()
	t.users--
	last := t.users == 0
	if last && registry.teams[t.handle] == t {
		delete(registry.teams, t.handle)
	}
	registry.Unlock()
	if last {
		t.comm.close()
	}
}
