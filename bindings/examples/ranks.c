/* The problem of solve.c, shared among the ranks of mpirun. It needs a library from `make c MPI=1`. */
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#include "matprobe.h"

enum { SIDE = 256 };

/* Every rank gets the same status, so all of them end here or none. */
static void check(int status) {
  if (status == MATPROBE_OK) return;
  fprintf(stderr, "matprobe: %s\n", matprobe_error());
  MPI_Finalize();
  exit(1);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  char options[100];
  int64_t first, planes;
  snprintf(options, sizeof options, "shape=256,256 bc=dirichlet comm=%d", (int)MPI_Comm_c2f(MPI_COMM_WORLD));
  check(matprobe_slab(options, &first, &planes));

  const int64_t n = planes * SIDE;
  double *alpha = malloc(4 * n * sizeof *alpha);
  if (!alpha) return MPI_Abort(MPI_COMM_WORLD, 1);
  double *exact = alpha + n, *b = exact + n, *u = b + n;
  const double pi = acos(-1);
  for (int64_t i = 0; i < n; i++) {
    alpha[i] = 1;
    exact[i] = sin(pi * (first + i / SIDE + 0.5) / SIDE) * sin(2 * pi * (i % SIDE + 0.5) / SIDE);
    b[i] = 5 * pi * pi * exact[i];
  }

  matprobe_operator a;
  matprobe_solver solver;
  int64_t iterations;
  double residual, error = 0;
  check(matprobe_from_coefficients(n, alpha, options, &a));
  check(matprobe_new_solver(a, 0, "tol=1e-10", &solver));
  check(matprobe_solve(solver, n, b, u, &iterations, &residual));
  check(matprobe_release(solver));
  check(matprobe_release(a));

  for (int64_t i = 0; i < n; i++) error = fmax(error, fabs(u[i] - exact[i]));
  MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  if (first == 0) printf("%d iterations, residual %.1e, error %.1e\n", (int)iterations, residual, error);
  free(alpha);
  MPI_Finalize();
  return error < 1e-4 ? 0 : 1;
}
