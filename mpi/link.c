//go:build mpi

#define _GNU_SOURCE
#include "link.h"

#include <sched.h>
#include <stdlib.h>

int link_state(void) {
	int started, ended;
	MPI_Initialized(&started);
	MPI_Finalized(&ended);
	return ended ? LINK_ENDED : started ? LINK_RUNNING : LINK_NOT_STARTED;
}

void link_start(void) {
	int level;
	MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level);
}

MPI_Fint link_world(void) { return MPI_Comm_c2f(MPI_COMM_WORLD); }

const char *link_vendor(void) {
#if defined(OPEN_MPI)
	return "Open MPI";
#elif defined(MPICH)
	return "MPICH or one of its kind";
#else
	return "which is neither Open MPI nor MPICH";
#endif
}

// Divides the cores that the ranks on this machine may use among them, as their threads would fight over them.
static void share_cores(mpi_link *l, MPI_Comm comm) {
#ifdef __linux__
	MPI_Comm machine;
	int ranks;
	cpu_set_t cores;
	CPU_ZERO(&cores);
	sched_getaffinity(0, sizeof cores, &cores);
	MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
	MPI_Comm_size(machine, &ranks);
	MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, machine);
	MPI_Comm_free(&machine);
	int count = CPU_COUNT(&cores), crowded = count > 0 && count < ranks;
	MPI_Allreduce(MPI_IN_PLACE, &crowded, 1, MPI_INT, MPI_LOR, comm);
	l->threads = count > 0 && count < ranks ? 1 : count / ranks;
	l->crowded = crowded;
#else
	(void)l, (void)comm;
#endif
}

const char *link_open(mpi_link *l, MPI_Fint handle) {
	int level, main, between;
	MPI_Query_thread(&level);
	MPI_Is_thread_main(&main);
	if (level < MPI_THREAD_SERIALIZED && !main)
		return "MPI was started for calls from its main thread only, and this is another";
	MPI_Comm given = MPI_Comm_f2c(handle), comm;
	if (given == MPI_COMM_NULL || !given) return "the handle is no communicator; pass what MPI_Comm_c2f returns";
	MPI_Comm_test_inter(given, &between);
	if (between) return "the communicator joins two groups";
	MPI_Comm_dup(given, &comm);
	MPI_Comm_set_errhandler(comm, MPI_ERRORS_ARE_FATAL);
	l->comm = MPI_Comm_c2f(comm);
	MPI_Comm_rank(comm, &l->rank);
	MPI_Comm_size(comm, &l->size);
	share_cores(l, comm);
	return NULL;
}

void link_close(mpi_link l, bool finalize) {
	if (link_state() != LINK_RUNNING) return;
	MPI_Comm comm = MPI_Comm_f2c(l.comm);
	MPI_Comm_free(&comm);
	if (finalize) MPI_Finalize();
}

void link_abort(mpi_link l, int status) { MPI_Abort(MPI_Comm_f2c(l.comm), status); }

// MPI polls while it waits, and so may keep the rank that it waits for off a shared core.
static void await(mpi_link l, MPI_Request *request) {
	int done = 0;
	while (l.crowded && (MPI_Test(request, &done, MPI_STATUS_IGNORE), !done)) sched_yield();
	MPI_Wait(request, MPI_STATUS_IGNORE);
}

void link_reduce(mpi_link l, double *values, int count, bool greatest) {
	MPI_Op op = greatest ? MPI_MAX : MPI_SUM;
	if (l.crowded) {
		MPI_Request request;
		MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, op, MPI_Comm_f2c(l.comm), &request);
		await(l, &request);
	} else {
		MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, op, MPI_Comm_f2c(l.comm));
	}
}

void link_exchange(mpi_link l, const link_message *messages, int count) {
	MPI_Comm comm = MPI_Comm_f2c(l.comm);
	MPI_Request *requests = malloc(count * sizeof(MPI_Request));
	if (!requests) MPI_Abort(comm, 1);
	for (int k = 0; k < count; k++) {
		link_message m = messages[k];
		if (m.sends)
			MPI_Isend(m.data, m.bytes, MPI_BYTE, m.rank, 0, comm, &requests[k]);
		else
			MPI_Irecv(m.data, m.bytes, MPI_BYTE, m.rank, 0, comm, &requests[k]);
	}
	for (int k = 0; k < count; k++) await(l, &requests[k]);
	free(requests);
}
