package host

import (
	"cmp"
	"fmt"
	"os"

	"github.com/matprobe/matprobe/krylov"
)

var (
	errUnlike    = fmt.Errorf("%w: the ranks did not all make this call, or not with the same handles and options", krylov.ErrInvalid)
	errOtherTeam = fmt.Errorf("%w: the handles were not made with the same comm", krylov.ErrInvalid)
)

// agree returns the first fault that any rank has found so far, or one if they differ in what must be alike.
// A collective call must come here before it returns or waits for another rank.
func (c *Call) agree(err error, alike ...string) error {
	if err = cmp.Or(c.fault, err); c.team == nil {
		return err
	}
	if c.team.group.Same(fmt.Sprint(err == nil, alike)) && err == nil { // one reduction, if all is well
		return nil
	}
	return cmp.Or(c.team.group.Agree(err), errUnlike)
}

// label returns what the ranks compare to tell that their handles name the same object.
func label(h Handle) string {
	registry.Lock()
	defer registry.Unlock()
	if o, ok := registry.objects[h]; ok {
		return o.inUse().label
	}
	return ""
}

// belongs reports an object that is not shared by the ranks of the call.
func (c *Call) belongs(o object) error {
	registry.Lock()
	defer registry.Unlock()
	if o.inUse().team != c.team {
		return errOtherTeam
	}
	return nil
}

// abort ends the job after a panic. The other ranks may be anywhere in the call, so they cannot be told.
func (c *Call) abort(err error) {
	if c.team != nil {
		fmt.Fprintf(os.Stderr, "matprobe: rank %d ends the job: %v\n", c.team.group.Rank(), err)
		c.team.comm.abort(int(statusOf(err)))
	}
}
