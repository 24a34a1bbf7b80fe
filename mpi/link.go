//go:build mpi

package mpi

/*
#cgo !mpicc pkg-config: mpi
#include "link.h"
*/
import "C"

import (
	"fmt"
	"runtime"
	"slices"
	"unsafe"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// Enabled tells whether the program was built with the tag mpi.
const Enabled = true

// Init returns all the processes that the launcher has started, which without the tag mpi is this one alone.
//
// It starts MPI unless the program has, and then locks the goroutine to its thread: call [Comm.Close] on the
// same one. It fails if the launcher is that of another MPI, which would run the whole job once in each process.
func Init() (*Comm, error) {
	launched, variable := peers.Launched() // first, as MPI may set such variables itself
	starts := C.link_state() == C.LINK_NOT_STARTED
	if starts {
		runtime.LockOSThread()
		C.link_start()
	}
	c, err := open(func() C.MPI_Fint { return C.link_world() }, starts)
	if err == nil && c.Size() == 1 && launched > 1 {
		c.Close()
		return nil, fmt.Errorf("%w: the launcher has started %d processes (%s), but MPI sees only this one; use the mpirun of the MPI that this was built with, %s",
			core.ErrInvalid, launched, variable, C.GoString(C.link_vendor()))
	}
	return c, err
}

// FromFortran returns a duplicate of the caller's communicator, given as MPI_Comm_c2f returns it. It is collective,
// and needs the tag mpi. Unless MPI was started with MPI_THREAD_SERIALIZED or more, every collective call
// must come from its main thread.
func FromFortran(handle int) (*Comm, error) {
	return open(func() C.MPI_Fint { return C.MPI_Fint(handle) }, false)
}

func open(handle func() C.MPI_Fint, started bool) (*Comm, error) {
	if C.link_state() != C.LINK_RUNNING {
		return nil, fmt.Errorf("%w: MPI has not been started, or has ended", core.ErrInvalid)
	}
	l := &link{started: started}
	if problem := C.link_open(&l.state, handle()); problem != nil {
		return nil, fmt.Errorf("%w: %s", core.ErrInvalid, C.GoString(problem))
	}
	group := peers.NewGroup(l, int(l.state.rank), int(l.state.size))
	if group != nil {
		group.Threads = int(l.state.threads)
	}
	return newComm(group, l), nil
}

// A link is the transport of a communicator.
type link struct {
	state           C.mpi_link
	started, closed bool
}

// longest keeps the bytes of a call within a C int.
const longest = 1 << 30

// open returns the state. MPI would abort on a freed communicator, with no word on the cause.
func (l *link) open() C.mpi_link {
	if l.closed {
		panic("mpi: the communicator is used after Close")
	}
	return l.state
}

func (l *link) Reduce(values []float64, op peers.Op) {
	for part := range slices.Chunk(values, longest/8) {
		C.link_reduce(l.open(), (*C.double)(&part[0]), C.int(len(part)), op == peers.OpMax)
	}
}

func (l *link) Exchange(sends, receives []peers.Message) {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	messages := make([]C.link_message, 0, len(sends)+len(receives))
	for k, list := range [][]peers.Message{receives, sends} {
		for _, m := range list {
			pinner.Pin(&m.Data[0])
			for part := range slices.Chunk(m.Data, longest) {
				messages = append(messages, C.link_message{data: unsafe.Pointer(&part[0]), bytes: C.int(len(part)), rank: C.int(m.Rank), sends: k == 1})
			}
		}
	}
	C.link_exchange(l.open(), &messages[0], C.int(len(messages)))
}

func (l *link) close() {
	if !l.closed {
		C.link_close(l.state, C.bool(l.started))
		if l.closed = true; l.started {
			runtime.UnlockOSThread()
		}
	}
}

func (l *link) abort(status int) {
	if !l.closed {
		C.link_abort(l.state, C.int(status))
	}
}
