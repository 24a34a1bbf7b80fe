/* Solves -div(grad u) = b on the unit square with u = 0 on its walls, and compares with the exact solution. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "matprobe.h"

enum { SIDE = 256, CELLS = SIDE * SIDE };

static void check(int status) {
  if (status == MATPROBE_OK) return;
  fprintf(stderr, "matprobe: %s\n", matprobe_error());
  exit(1);
}

int main(void) {
  static double alpha[CELLS], exact[CELLS], b[CELLS], u[CELLS];
  const double pi = acos(-1);
  for (int i = 0; i < CELLS; i++) {
    alpha[i] = 1;
    exact[i] = sin(pi * (i / SIDE + 0.5) / SIDE) * sin(2 * pi * (i % SIDE + 0.5) / SIDE);
    b[i] = 5 * pi * pi * exact[i];
  }

  matprobe_operator a;
  matprobe_solver solver;
  int64_t iterations;
  double residual, error = 0;
  check(matprobe_from_coefficients(CELLS, alpha, "shape=256,256 bc=dirichlet", &a));
  check(matprobe_new_solver(a, 0, "tol=1e-10", &solver));
  check(matprobe_solve(solver, CELLS, b, u, &iterations, &residual));
  check(matprobe_release(solver));
  check(matprobe_release(a));

  for (int i = 0; i < CELLS; i++) error = fmax(error, fabs(u[i] - exact[i]));
  printf("%d iterations, residual %.1e, error %.1e\n", (int)iterations, residual, error);
  return error < 1e-4 ? 0 : 1;
}
