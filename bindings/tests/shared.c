/* Tests of matprobe.h on two or more ranks. It aborts with the line of the first check that fails. */
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>

#include "matprobe.h"

#define CHECK(condition) ((condition) ? 0 : (fprintf(stderr, "line %d: %s\n", __LINE__, matprobe_error()), MPI_Abort(MPI_COMM_WORLD, 1)))
#define OK(call) CHECK((call) == MATPROBE_OK)
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(matprobe_error(), words) && same_message())

/* Each rank has N cells of a line. */
enum { N = 60 };
static double ones[N], b[N], x[N], y[N];
static MPI_Comm comm;
static int rank, ranks, copies;
static char line[100];
static const char green[] = "precond=green tol=1e-10";

static int same_message(void) {
  char first[500];
  snprintf(first, sizeof first, "%s", matprobe_error());
  MPI_Bcast(first, sizeof first, MPI_CHAR, 0, comm);
  return strcmp(first, matprobe_error()) == 0;
}

/* MPI calls these two for each duplicate of the communicator. */
static int note_copy(MPI_Comm old, int key, void *extra, void *value, void *copied, int *keep) {
  (void)old, (void)key, (void)extra;
  *(void **)copied = value, *keep = 1, copies++;
  return MPI_SUCCESS;
}

static int note_free(MPI_Comm freed, int key, void *value, void *extra) {
  (void)freed, (void)key, (void)value, (void)extra;
  copies--;
  return MPI_SUCCESS;
}

static void use(MPI_Comm next) {
  comm = next;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &ranks);
  snprintf(line, sizeof line, "shape=%d bc=dirichlet comm=%d", N * ranks, (int)MPI_Comm_c2f(comm));
}

/* What the last rank does to a product. */
typedef struct {
  int status;
  matprobe_solver cancels;
} Mishap;

static int difference(void *data, int64_t n, const double *u, double *v) {
  Mishap *mishap = rank == ranks - 1 ? data : NULL;
  int before = rank > 0 ? rank - 1 : MPI_PROC_NULL, after = rank < ranks - 1 ? rank + 1 : MPI_PROC_NULL;
  double below = 0, above = 0;
  MPI_Sendrecv(u, 1, MPI_DOUBLE, before, 0, &above, 1, MPI_DOUBLE, after, 0, comm, MPI_STATUS_IGNORE);
  MPI_Sendrecv(u + n - 1, 1, MPI_DOUBLE, after, 0, &below, 1, MPI_DOUBLE, before, 0, comm, MPI_STATUS_IGNORE);
  for (int64_t i = 0; i < n; i++) v[i] = 3 * u[i] - (i > 0 ? u[i - 1] : below) - (i < n - 1 ? u[i + 1] : above);
  if (mishap && mishap->cancels) OK(matprobe_cancel(mishap->cancels));
  return mishap ? mishap->status : 0;
}

/* Takes over an operator that is the difference. */
static void check_solve(matprobe_operator a, const char *options, int64_t most) {
  matprobe_solver s;
  int64_t iterations;
  OK(matprobe_new_solver(a, 0, options, &s));
  OK(matprobe_release(a));
  OK(matprobe_solve(s, N, b, x, &iterations, NULL));
  OK(matprobe_release(s));
  difference(NULL, N, x, y);
  for (int i = 0; i < N; i++) CHECK(fabs(y[i] - b[i]) < 1e-8 && iterations <= most);
}

static void test_operators(void) {
  int64_t start[N + 1] = {0}, columns[3 * N], count = 0;
  double values[3 * N], k;
  for (int i = 0, row = N * rank; i < N; start[++i] = count, row++)
    for (int j = row - 1; j <= row + 1; j++)
      if (j >= 0 && j < N * ranks) columns[count] = j, values[count++] = j == row ? 3 : -1;
  matprobe_handle h;
  OK(matprobe_from_csr64(N, count, start, columns, values, line, &h));
  check_solve(h, green, 4);
  OK(matprobe_from_csr64(N, count, start, columns, values, strstr(line, "comm"), &h));
  check_solve(h, "tol=1e-10", 30);
  OK(matprobe_from_callback(N, difference, NULL, line, &h));
  check_solve(h, green, 4);

  char plates[120];
  snprintf(plates, sizeof plates, "shape=%d plates=0 %s", N * ranks, strstr(line, "comm"));
  for (int i = 0; i < N; i++) y[i] = rank == 0 ? 0.5 : 1;
  OK(matprobe_new_solver(0, 0, NULL, &h));
  OK(matprobe_effective(h, N, y, plates, 1, &k));
  OK(matprobe_release(h));
  CHECK(fabs(k - ranks / (ranks + 1.0)) < 1e-7);
}

static void test_faults(void) {
  const int last = rank == ranks - 1;
  Mishap mishap = {0, 0};
  matprobe_handle a, s;
  int64_t first, count;
  FAILS(matprobe_slab(line, last ? NULL : &first, &count), MATPROBE_BAD_ARGUMENT, "NULL");
  FAILS(matprobe_from_coefficients(N, last ? NULL : ones, line, &a), MATPROBE_BAD_ARGUMENT, "alpha is NULL");
  FAILS(matprobe_from_coefficients(N, ones, line, last ? NULL : &a), MATPROBE_BAD_ARGUMENT, "new handle");
  FAILS(matprobe_from_coefficients(last ? 0 : N, ones, line, &a), MATPROBE_BAD_ARGUMENT, "planes");
  FAILS(matprobe_from_csr32(N, 0, NULL, NULL, NULL, line, &a), MATPROBE_BAD_ARGUMENT, "row_start is NULL");
  FAILS(matprobe_from_callback(N, last ? NULL : difference, NULL, line, &a), MATPROBE_BAD_ARGUMENT, "callback is NULL");
  OK(matprobe_from_callback(N, difference, &mishap, line, &a));
  FAILS(matprobe_new_solver(a, 0, last ? "tol=x" : "", &s), MATPROBE_BAD_ARGUMENT, "tol=x");
  OK(matprobe_new_solver(a, 0, "precond=none", &s));
  FAILS(matprobe_solve(s, N, b, last ? NULL : x, NULL, NULL), MATPROBE_BAD_ARGUMENT, "x is NULL");
  mishap = (Mishap){7, 0};
  FAILS(matprobe_solve(s, N, b, x, NULL, NULL), MATPROBE_CALLBACK_FAILED, "status 7");
  mishap = (Mishap){0, s};
  FAILS(matprobe_solve(s, N, b, x, NULL, NULL), MATPROBE_CANCELLED, "cancel");
  mishap = (Mishap){0, 0};
  OK(matprobe_release(s));
  check_solve(a, green, 4);
}

static void test_communicators(void) {
  matprobe_operator a[3];
  for (int k = 0; k < 3; k++) OK(matprobe_from_coefficients(N, ones, line, &a[k]));
  CHECK(copies == 1);
  for (int k = 0; k < 3; k++) OK(matprobe_release(a[(k + rank) % 3]));
  CHECK(copies == 0);

  /* A handle outlives its communicator, whose number then names other ranks. */
  MPI_Comm part;
  for (int k = 0; k < 2; k++) {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank == k, -rank, &part);
    use(part);
    OK(matprobe_from_coefficients(N, ones, line, &a[k]));
    OK(matprobe_from_callback(N, difference, NULL, line, &a[2]));
    check_solve(a[2], green, 4);
    MPI_Comm_free(&part);
  }
  for (int k = 0; k < 2; k++) OK(matprobe_apply(a[k], 0, N, b, x));
  for (int k = 0; k < 2; k++) OK(matprobe_release(a[k]));
  use(MPI_COMM_WORLD);
}

int main(int argc, char **argv) {
  int key;
  MPI_Init(&argc, &argv);
  use(MPI_COMM_WORLD);
  MPI_Comm_create_keyval(note_copy, note_free, &key, NULL);
  MPI_Comm_set_attr(comm, key, NULL);
  for (int i = 0; i < N; i++) ones[i] = 1, b[i] = cos(N * rank + i);
  test_operators();
  test_faults();
  test_communicators();

  matprobe_operator late;
  OK(matprobe_from_coefficients(N, ones, line, &late));
  MPI_Finalize();
  return matprobe_release(late) != MATPROBE_OK || matprobe_from_coefficients(N, ones, line, &late) != MATPROBE_BAD_ARGUMENT;
}
