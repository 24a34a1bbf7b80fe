package vec

import (
	"slices"
	"sync"
	"unsafe"
	"weak"
)

// A Pool lends workspaces to concurrent callers. As with sync.Pool, the collector frees
// what lies idle for two of its cycles. Unlike that, it never overlooks what another
// thread put back, so a solve that is repeated allocates nothing.
type Pool[W any] struct {
	create func() W
	mu     sync.Mutex
	idle   []label[W]
	empty  []*box[W]
	keeper sync.Pool // of the idle boxes, which nothing else keeps alive
}

type box[W any] struct {
	workspace W
	self      weak.Pointer[box[W]]
}

type label[W any] struct {
	box  weak.Pointer[box[W]]
	size int
}

// NewPool returns a pool that calls create when it has nothing to lend.
func NewPool[W any](create func() W) *Pool[W] { return &Pool[W]{create: create} }

// NewVectorPool returns a pool of vectors of length n.
func NewVectorPool(n int) *Pool[[]float64] { return NewPool(func() []float64 { return New(n) }) }

// Get lends a workspace, with whatever its last user left in it.
func (p *Pool[W]) Get() W {
	if w, ok := p.take(0, 0); ok {
		return w
	}
	return p.create()
}

// Idle takes a workspace if the pool has one.
func (p *Pool[W]) Idle() (w W, ok bool) { return p.take(0, 0) }

// Put takes a workspace back.
func (p *Pool[W]) Put(w W) { p.give(w, 0) }

// take returns the latest workspace whose size is in a range.
func (p *Pool[W]) take(least, most int) (w W, ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, l := range slices.Backward(p.idle) {
		if l.size < least || l.size > most {
			continue
		}
		if b := l.box.Value(); b != nil {
			p.idle, p.empty = slices.Delete(p.idle, i, i+1), append(p.empty, b)
			p.keeper.Get()
			w, b.workspace = b.workspace, w
			return w, true
		}
	}
	p.idle = slices.DeleteFunc(p.idle, func(l label[W]) bool { return l.box.Value() == nil })
	return w, false
}

func (p *Pool[W]) give(w W, size int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.empty) == 0 {
		b := new(box[W])
		b.self, p.empty = weak.Make(b), append(p.empty, b)
	}
	last := len(p.empty) - 1
	b := p.empty[last]
	b.workspace, p.empty, p.idle = w, slices.Delete(p.empty, last, last+1), append(p.idle, label[W]{b.self, size})
	p.keeper.Put(b)
}

// scratch holds the vectors that nobody is using. Touching fresh memory costs several
// passes over it, so what a set-up is done with serves the solve, and the next one.
var scratch Pool[[]float64]

// Borrow is [New] for a vector whose entries may be anything. It may be kept for good.
func (e *Env) Borrow(n int) []float64 {
	x, ok := scratch.take(n, n+n/2)
	if !ok {
		x = New(n)
	}
	e.ledger.note(x, true)
	return x[:n]
}

// BorrowSlab is Borrow for a caller that can use more than it asks for, and gets up to a few times that.
func (*Env) BorrowSlab(n int) []float64 {
	for _, most := range []int{n + n/2, 4 * n} {
		if x, ok := scratch.take(n, most); ok {
			return x[:cap(x)]
		}
	}
	return New(n)
}

// Return gives up vectors that the caller will never use again.
func (e *Env) Return(vectors ...[]float64) {
	for _, x := range vectors {
		if e.ledger.note(x, false); cap(x) > 0 {
			scratch.give(x, cap(x))
		}
	}
}

// BorrowAs is [Env.Borrow] for other entries, which must hold no pointer. The loan is what is to be returned.
func BorrowAs[T any](e *Env, n int) (x []T, loan []float64) {
	loan = e.Borrow((n*int(unsafe.Sizeof(*new(T))) + 7) / 8)
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(loan))), n), loan
}
