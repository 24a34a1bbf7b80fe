/* Tests of matprobe.h. It exits with the line of the first check that fails. */
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "matprobe.h"

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, matprobe_error()), exit(1)))
#define OK(call) CHECK((call) == MATPROBE_OK)
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(matprobe_error(), words))

enum { N = 40000 };
static double b[N], x[N], y[N];

/* The second difference, whose products can be made to fail or to call back. */
typedef struct {
  int products, fatal, traps;
  pthread_t thread;
  matprobe_solver interrupts;
} Difference;

static void *cancel(void *solver) {
  OK(matprobe_cancel(*(matprobe_solver *)solver));
  return NULL;
}

static int difference(void *data, int64_t n, const double *u, double *v) {
  Difference *d = data;
  CHECK(pthread_equal(d->thread, pthread_self()) && fegetexcept() == d->traps);
  for (int64_t i = 0; i < n; i++) v[i] = 3 * u[i] - (i > 0 ? u[i - 1] : 0) - (i < n - 1 ? u[i + 1] : 0);
  if (d->interrupts) {
    pthread_t other;
    FAILS(matprobe_solve(d->interrupts, n, u, v, NULL, NULL), MATPROBE_BUSY, "in use");
    CHECK(!pthread_create(&other, NULL, cancel, &d->interrupts) && !pthread_join(other, NULL));
  }
  return ++d->products == d->fatal ? 7 : 0;
}

static void check_solution(void) {
  Difference plain = {.thread = pthread_self(), .traps = fegetexcept()};
  difference(&plain, N, x, y);
  for (int i = 0; i < N; i++) CHECK(fabs(y[i] - b[i]) < 1e-5);
}

static void test_matrices(void) {
  int32_t start32[] = {0, 2, 3}, columns32[] = {1, 0, 1};
  int64_t start64[] = {1, 3, 4}, columns64[] = {2, 1, 2};
  double values[] = {1, 2, 4}, u[] = {1, 2}, v[2], w[2];
  matprobe_operator a[2];
  OK(matprobe_from_csr32(2, 3, start32, columns32, values, NULL, &a[0]));
  OK(matprobe_from_csr64(2, 3, start64, columns64, values, "", &a[1]));
  for (int k = 0; k < 2; k++) {
    OK(matprobe_apply(a[k], 0, 2, u, v));
    OK(matprobe_apply(a[k], 1, 2, u, w));
    CHECK(v[0] == 4 && v[1] == 8 && w[0] == 2 && w[1] == 9);
    FAILS(matprobe_apply(a[k], 0, 1, u, v), MATPROBE_BAD_ARGUMENT, "x");
    FAILS(matprobe_apply(a[k], 0, -2, u, v), MATPROBE_BAD_ARGUMENT, "length -2");
    FAILS(matprobe_apply(a[k], 0, 2, u, NULL), MATPROBE_BAD_ARGUMENT, "y is NULL");
    FAILS(matprobe_apply(a[k], 0, 2, u, u), MATPROBE_BAD_ARGUMENT, "overlap");
    FAILS(matprobe_solve(a[k], 2, u, v, NULL, NULL), MATPROBE_BAD_HANDLE, "not a solver");
    OK(matprobe_release(a[k]));
    FAILS(matprobe_release(a[k]), MATPROBE_BAD_HANDLE, "released");
  }
  FAILS(matprobe_from_csr32(2, 2, start32, columns32, values, NULL, a), MATPROBE_BAD_ARGUMENT, "3 entries");
  FAILS(matprobe_from_csr32(INT64_MAX, 3, start32, columns32, values, NULL, a), MATPROBE_BAD_ARGUMENT, "length");
  FAILS(matprobe_from_csr32(2, 3, start32, columns32, values, "colour=red", a), MATPROBE_BAD_ARGUMENT, "colour");
  FAILS(matprobe_from_csr32(2, 3, start32, columns32, values, NULL, NULL), MATPROBE_BAD_ARGUMENT, "NULL");
  columns32[0] = 2;
  FAILS(matprobe_from_csr32(2, 3, start32, columns32, values, NULL, a), MATPROBE_BAD_ARGUMENT, "index 2");
  FAILS(matprobe_from_callback(2, NULL, NULL, NULL, a), MATPROBE_BAD_ARGUMENT, "callback is NULL");
  CHECK(a[0] == 0);
  FAILS(matprobe_cancel(12345), MATPROBE_BAD_HANDLE, "never made");
}

static void test_callbacks(void) {
  Difference d = {.thread = pthread_self(), .traps = fegetexcept()};
  matprobe_operator a;
  matprobe_preconditioner c;
  matprobe_solver s;
  int64_t iterations;
  const char *text;
  OK(matprobe_from_callback(N, difference, &d, "shape=40000", &a));
  OK(matprobe_new_preconditioner(a, NULL, &c));
  OK(matprobe_update(c, a));
  OK(matprobe_describe(c, &text));
  CHECK(strstr(text, "symmetric: true\n") && strstr(text, "setups: 2\n"));
  OK(matprobe_new_solver(a, c, "method=cg", &s));
  OK(matprobe_release(c));
  OK(matprobe_solve(s, N, b, x, &iterations, NULL));
  CHECK(iterations < 5);
  check_solution();
  OK(matprobe_release(s));

  OK(matprobe_new_solver(a, 0, "precond=none", &s));
  d.interrupts = s;
  FAILS(matprobe_solve(s, N, b, x, NULL, NULL), MATPROBE_CANCELLED, "cancel");
  FAILS(matprobe_update(s, 0), MATPROBE_BAD_HANDLE, "operator");
  d.interrupts = 0;
  d.fatal = d.products + 1;
  FAILS(matprobe_solve(s, N, b, x, NULL, NULL), MATPROBE_CALLBACK_FAILED, "status 7");
  OK(matprobe_solve(s, N, b, x, NULL, NULL));
  check_solution();
  OK(matprobe_release(s));

  FAILS(matprobe_new_preconditioner(a, "precond=nothing", &c), MATPROBE_BAD_ARGUMENT, "multigrid");
  OK(matprobe_new_solver(a, 0, "precond=none maxiter=2", &s));
  FAILS(matprobe_solve(s, N, b, x, &iterations, NULL), MATPROBE_NOT_CONVERGED, "limit");
  CHECK(iterations == 2);
  OK(matprobe_release(a));
  OK(matprobe_release(s));
}

static volatile sig_atomic_t alarms;

static void use_some_stack(int number) {
  volatile char scratch[8000];
  for (size_t i = 0; i < sizeof scratch; i++) scratch[i] = (char)number;
  alarms = 1;
}

static void test_signal_handlers(void) {
  matprobe_operator a;
  matprobe_solver s;
  struct sigaction action;
  for (int i = 0; i < N; i++) y[i] = exp(5 * b[i]);
  signal(SIGALRM, use_some_stack);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, NULL);
  OK(matprobe_from_coefficients(N, y, "shape=200,200 bc=dirichlet", &a));
  OK(matprobe_new_solver(a, 0, NULL, &s));
  OK(matprobe_solve(s, N, b, x, NULL, NULL));
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL);
  CHECK(alarms && !sigaction(SIGALRM, NULL, &action) && action.sa_flags & SA_ONSTACK);
  OK(matprobe_release(s));
  OK(matprobe_release(a));
}

static void test_fork(void) {
  int outcome;
  if (fork() == 0) _exit(matprobe_set_max_threads(1) != MATPROBE_FORKED || !strstr(matprobe_error(), "spawn"));
  CHECK(wait(&outcome) > 0 && outcome == 0);
}

int main(void) {
  for (int i = 0; i < N; i++) b[i] = sin(1e-3 * i * i);
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
  int traps = fegetexcept();
  test_matrices();
  test_callbacks();
  test_signal_handlers();
  OK(matprobe_set_max_threads(1));
  test_callbacks();
  test_fork();
  CHECK(fegetexcept() == traps);
  return 0;
}
