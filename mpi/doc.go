// Package mpi lets several processes share a problem. Give a [Comm] to fdgrid.NewDistributed, and use that
// grid as any other: each process then passes and gets its own slab of every field.
//
// With the build tag mpi the processes are those of a real MPI, which pkg-config finds. Add the tag mpicc
// to leave that to the C compiler instead:
//
//	go build -tags mpi
//	CC=mpicc.mpich go build -tags mpi,mpicc
//
// Without the tags the package is pure Go, and [Init] gives one process. [Simulate] works in any build.
//
// On a distributed grid, whatever builds, updates or applies an operator or a preconditioner is collective, and so is a solve:
// all the ranks make the same calls in the same order, one at a time. They then get the same figures and the same error.
package mpi
