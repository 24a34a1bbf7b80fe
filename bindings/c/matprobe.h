/* matprobe: fast preconditioners and solvers for PDEs. docs/bindings.md lists the options.
 *
 * Every function but matprobe_error returns a status. Options are words such as "shape=64,64 bc=dirichlet",
 * or NULL. Fields are in C order. Vectors are used in place, and no array is kept after the call.
 *
 * In a build with MPI, the option comm=<MPI_Comm_c2f(comm)> shares an operator or a medium among ranks. The shape is
 * then that of the whole grid, while n and every array are this rank's: whole planes along axis 0, in the order of
 * the ranks. A call with that option, or with a handle that came of it, is collective, and gives every rank the same
 * status and message. Only matprobe_describe and matprobe_cancel are not.
 */
#ifndef MATPROBE_H
#define MATPROBE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum matprobe_status {
  MATPROBE_OK,
  MATPROBE_BAD_ARGUMENT,    /* a length, an option, a NULL, a value that is not finite */
  MATPROBE_BAD_HANDLE,      /* never made, released, or of another kind */
  MATPROBE_UNSUITED,        /* the method does not apply to this operator */
  MATPROBE_NOT_CONVERGED,   /* the result is the best that was found */
  MATPROBE_CANCELLED,
  MATPROBE_CALLBACK_FAILED,
  MATPROBE_BUSY,            /* another call is using the handle, and one of the two changes it */
  MATPROBE_NO_MEMORY,
  MATPROBE_FORKED,          /* the library does not survive a fork */
  MATPROBE_INTERNAL         /* a bug in matprobe */
};

/* The message of this thread's last failure. */
const char *matprobe_error(void);

/* Opaque handles. 0 is none, and is what a function that fails leaves. */
typedef int64_t matprobe_handle;
typedef matprobe_handle matprobe_operator, matprobe_preconditioner, matprobe_solver;

/* An n by n matrix in compressed rows. Indices count from row_start[0], which is 0 or 1.
 * With comm, these are this rank's n rows, and the columns are those of the whole matrix. */
int matprobe_from_csr32(int64_t n, int64_t entries, const int32_t *row_start, const int32_t *columns,
                        const double *values, const char *options, matprobe_operator *a);
int matprobe_from_csr64(int64_t n, int64_t entries, const int64_t *row_start, const int64_t *columns,
                        const double *values, const char *options, matprobe_operator *a);
/* -div(alpha grad u) + shift u, with one alpha for each of the n cells. It needs the option shape. */
int matprobe_from_coefficients(int64_t n, const double *alpha, const char *options, matprobe_operator *a);
/* A function that sets y = Ax and returns 0. It runs on the thread that called matprobe.
 * With comm, all the ranks run it together. One that fails must still send what the others wait for. */
typedef int (*matprobe_product)(void *data, int64_t n, const double *x, double *y);
int matprobe_from_callback(int64_t n, matprobe_product product, void *data, const char *options, matprobe_operator *a);
/* This rank's planes along axis 0 if all share them evenly, by the options shape and comm. Any other slabs do too. */
int matprobe_slab(const char *options, int64_t *first, int64_t *count);

/* A preconditioner for a solver of your own. */
int matprobe_new_preconditioner(matprobe_operator a, const char *options, matprobe_preconditioner *c);
/* Sets y to the product of x with an operator or a preconditioner, or with its transpose. */
int matprobe_apply(matprobe_handle h, int transposed, int64_t n, const double *x, double *y);

/* Our solver. With c = 0 it builds its own preconditioner, which is fastest. With a = 0 it awaits an update. */
int matprobe_new_solver(matprobe_operator a, matprobe_preconditioner c, const char *options, matprobe_solver *s);
/* Solves Ax = b. The iterations and the true relative residual may be NULL. */
int matprobe_solve(matprobe_solver s, int64_t n, const double *b, double *x, int64_t *iterations, double *residual);

/* The effective conductivity of a medium, by the settings of s: axes * axes values, or 1 between plates. */
int matprobe_effective(matprobe_solver s, int64_t n, const double *alpha, const char *options, int64_t count, double *k);
/* Forward probing: a fast approximation of a, from a few products. It is not distributed. */
int matprobe_probe(matprobe_operator a, const char *options, matprobe_operator *fit);

/* Fits a preconditioner or a solver to another operator, and reuses what it can. */
int matprobe_update(matprobe_handle h, matprobe_operator a);
/* Lines of "key: value". The text lasts until this thread's next matprobe_describe. */
int matprobe_describe(matprobe_handle h, const char **text);
/* Ends the set-ups and solves under way that use h. For any thread or a callback, but not a signal handler.
 * On one rank it ends them on all. */
int matprobe_cancel(matprobe_handle h);
/* Limits the threads of each call in this process. 0 means every core, which is the default. */
int matprobe_set_max_threads(int threads);
/* Handles may be released in any order. The last one of a communicator frees our copy of that, unless MPI has ended. */
int matprobe_release(matprobe_handle h);

#ifdef __cplusplus
}
#endif
#endif
