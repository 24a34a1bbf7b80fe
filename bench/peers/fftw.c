/* Times FFTW's real forward and inverse transform of a shape, planned with
 * FFTW_MEASURE, on one thread. Prints the median seconds of a pair.
 *
 *   fftw N0 [N1 [N2]]
 */
#include <fftw3.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { PAIRS = 41 };

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

static int ascending(const void *a, const void *b) {
  double x = *(const double *)a, y = *(const double *)b;
  return (x > y) - (x < y);
}

int main(int argc, char **argv) {
  int dims = argc - 1, shape[3];
  if (dims < 1 || dims > 3) return fputs("usage: fftw N0 [N1 [N2]]\n", stderr), 2;
  long cells = 1;
  for (int d = 0; d < dims; d++) cells *= shape[d] = atoi(argv[d + 1]);
  double *x = fftw_alloc_real(cells), *y = fftw_alloc_real(cells), seconds[PAIRS];
  fftw_complex *z = fftw_alloc_complex(cells / shape[dims - 1] * (shape[dims - 1] / 2 + 1));
  fftw_plan forward = fftw_plan_dft_r2c(dims, shape, x, z, FFTW_MEASURE);
  fftw_plan inverse = fftw_plan_dft_c2r(dims, shape, z, y, FFTW_MEASURE);
  for (long i = 0; i < cells; i++) x[i] = drand48();
  for (int i = 0; i < PAIRS; i++) {
    double start = now();
    fftw_execute(forward);
    fftw_execute(inverse);
    seconds[i] = now() - start;
  }
  qsort(seconds, PAIRS, sizeof *seconds, ascending);
  printf("%.9f\n", seconds[PAIRS / 2]);
  return 0;
}
