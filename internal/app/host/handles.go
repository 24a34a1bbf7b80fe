package host

import (
	"fmt"
	"sync"
)

// A Handle names an object. No number is used twice, so a stale one is always caught, and 0 is none.
type Handle = int64

// An object is an operator, a preconditioner or a solver.
type object interface {
	kind() string
	describe() description
	inUse() *usage
}

// usage says who has an object.
type usage struct {
	// calls are those under way that hold it, and whether each changes it.
	calls map[*Call]bool
	// team is nil unless ranks share it, and then never changes. Each of them gives it the same label.
	team  *team
	label string
}

func (u *usage) inUse() *usage { return u }

// registry's lock also guards every usage.
var registry = struct {
	sync.Mutex
	objects map[Handle]object
	teams   map[int]*team // by the host's communicator
	last    Handle
}{objects: map[Handle]object{}, teams: map[int]*team{}, last: 1 << 40} // far from any size or index that is passed by mistake

// register gives a handle to an object that was made with some options, and shares it among the ranks of the call.
func (c *Call) register(o object, made *options) Handle {
	registry.Lock()
	defer registry.Unlock()
	registry.last++
	registry.objects[registry.last], o.inUse().label = o, made.words()
	o.inUse().share(c.team)
	return registry.last
}

// adopt shares the object of a handle among the ranks of the call, unless it is already, or has been released meanwhile.
func (c *Call) adopt(h Handle) {
	registry.Lock()
	defer registry.Unlock()
	if o, ok := registry.objects[h]; ok {
		o.inUse().share(c.team)
	}
}

func (u *usage) share(t *team) {
	if t != nil && u.team == nil {
		t.made++
		u.team, u.label = t.enter(), fmt.Sprint(t.made, " ", u.label)
	}
}

// find returns the object of a handle, if it is a T. Wanted says in words what that is.
func find[T any](h Handle, wanted string) (found T, err error) {
	registry.Lock()
	defer registry.Unlock()
	o, ok := registry.objects[h]
	if !ok {
		return found, fmt.Errorf("%w: %d should be %s, but was never made or has been released", errHandle, h, wanted)
	}
	if found, ok = o.(T); !ok {
		return found, fmt.Errorf("%w: %d is %s, not %s", errHandle, h, o.kind(), wanted)
	}
	return found, nil
}

// How a call holds an object.
const reading, changing = false, true

// take finds an object and holds it.
func take[T object](c *Call, h Handle, wanted string, changes bool) (T, error) {
	o, err := find[T](h, wanted)
	if err != nil {
		return o, err
	}
	return o, c.hold(o, changes)
}

// hold keeps an object until the call ends. It never waits, as the other call may be the one whose callback made this one.
func (c *Call) hold(o object, changes bool) error {
	registry.Lock()
	defer registry.Unlock()
	u := o.inUse()
	for other, otherChanges := range u.calls {
		if other != c && (changes || otherChanges) {
			return fmt.Errorf("%w: %s is in use by another call", errBusy, o.kind())
		}
	}
	if u.calls == nil {
		u.calls = map[*Call]bool{}
	}
	u.calls[c], c.held = changes || u.calls[c], append(c.held, u)
	return nil
}

func (c *Call) letGo() {
	registry.Lock()
	defer registry.Unlock()
	for _, u := range c.held {
		delete(u.calls, c)
	}
}

// Cancel ends the calls under way that hold an object.
func Cancel(h Handle) error {
	o, err := find[object](h, "a handle")
	if err != nil {
		return err
	}
	registry.Lock()
	defer registry.Unlock()
	for c := range o.inUse().calls {
		c.cancel()
	}
	return nil
}

// Release forgets a handle. Its object lives on while a call or a solver needs it.
func Release(h Handle) error {
	if h == 0 {
		return nil
	}
	_, err := find[object](h, "a handle")
	forget(h).leave()
	return err
}

// forget takes a handle out of the registry, and returns its team or nil.
func forget(h Handle) *team {
	registry.Lock()
	defer registry.Unlock()
	o, ok := registry.objects[h]
	if !ok {
		return nil
	}
	delete(registry.objects, h)
	return o.inUse().team
}
