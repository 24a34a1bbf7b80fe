//go:build mpi

// All that package mpi asks of MPI. An error inside MPI ends the job.

#include <mpi.h>
#include <stdbool.h>

typedef struct {
	MPI_Fint comm; // an integer in every MPI, so that Go may hold it
	int rank, size;
	int threads;  // this process's share of its machine's cores
	bool crowded; // on some machine the ranks outnumber them
} mpi_link;

typedef struct {
	void *data;
	int bytes, rank;
	bool sends;
} link_message;

enum { LINK_NOT_STARTED, LINK_RUNNING, LINK_ENDED };

int link_state(void);
void link_start(void);
MPI_Fint link_world(void);
const char *link_vendor(void);

// Duplicates a communicator. It returns NULL, or why it cannot.
const char *link_open(mpi_link *l, MPI_Fint handle);
void link_close(mpi_link l, bool finalize);
void link_abort(mpi_link l, int status);

void link_reduce(mpi_link l, double *values, int count, bool greatest);
void link_exchange(mpi_link l, const link_message *messages, int count);
