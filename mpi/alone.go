//go:build !mpi

package mpi

import (
	"errors"
	"fmt"
)

// Enabled tells whether the program was built with the tag mpi.
const Enabled = false

// Init returns all the processes that the launcher has started, which without the tag mpi is this one alone.
//
// It starts MPI unless the program has, and then locks the goroutine to its thread: call [Comm.Close] on the
// same one. It fails if the launcher is that of another MPI, which would run the whole job once in each process.
func Init() (*Comm, error) { return &Comm{}, nil }

// FromFortran returns a duplicate of the caller's communicator, given as MPI_Comm_c2f returns it. It is collective,
// and needs the tag mpi. Unless MPI was started with MPI_THREAD_SERIALIZED or more, every collective call
// must come from its main thread.
func FromFortran(handle int) (*Comm, error) {
	return nil, fmt.Errorf("%w: the communicator %d needs a build with MPI, by the tag mpi", errors.ErrUnsupported, handle)
}

type link struct{}

func (*link) close()    {}
func (*link) abort(int) {}
