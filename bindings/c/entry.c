//go:build bindings

/* The functions of matprobe.h. They shield Go's runtime from the host's forks, signal handlers and floating-point traps. */
#include <fenv.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include "_cgo_export.h"
#include "bridge.h"

static int forked;
static pthread_key_t error_key, description_key;
static fenv_t environment_at_load;
static _Thread_local const fenv_t *host_environment; /* of the innermost call */

static void note_fork(void) { forked = 1; }

/* Go starts its first thread between these two constructors, and threads inherit their traps. */
__attribute__((constructor(101))) static void before_go_starts(void) {
  fegetenv(&environment_at_load);
  fesetenv(FE_DFL_ENV);
  pthread_key_create(&error_key, free);
  pthread_key_create(&description_key, free);
  pthread_atfork(NULL, NULL, note_fork);
}

__attribute__((constructor)) static void after_go_starts(void) { fesetenv(&environment_at_load); }

/* A handler would overrun a goroutine's small stack. Go sees to those that it finds when it starts, and this to later ones. */
static void move_handlers_to_signal_stack(void) {
  static const int survivable[] = {SIGALRM, SIGCHLD, SIGCONT, SIGHUP,    SIGINT,   SIGIO,  SIGPROF,
                                   SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGWINCH, SIGXCPU};
  for (size_t k = 0; k < sizeof survivable / sizeof *survivable; k++) {
    struct sigaction action;
    if (sigaction(survivable[k], NULL, &action) || action.sa_flags & SA_ONSTACK) continue;
    if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) continue;
    action.sa_flags |= SA_ONSTACK;
    sigaction(survivable[k], &action, NULL);
  }
}

static void keep(pthread_key_t key, char *text) {
  free(pthread_getspecific(key));
  pthread_setspecific(key, text);
}

void bridge_keep_error(char *text) { keep(error_key, text); }

void bridge_keep_description(char *text) { keep(description_key, text); }

int bridge_call(matprobe_product product, uintptr_t data, int64_t n, const double *x, double *y) {
  if (host_environment) fesetenv(host_environment);
  int status = product((void *)data, n, x, y);
  fesetenv(FE_DFL_ENV);
  return status;
}

/* Returns the status of a call into Go. A forked child lacks the runtime's threads, and would wait for them for ever. */
#define RETURN_FROM_GO(call)                \
  if (forked) return MATPROBE_FORKED;       \
  move_handlers_to_signal_stack();          \
  const fenv_t *outer = host_environment;   \
  fenv_t environment;                       \
  fegetenv(&environment);                   \
  fesetenv(FE_DFL_ENV);                     \
  host_environment = &environment;          \
  int status = (call);                      \
  host_environment = outer;                 \
  fesetenv(&environment);                   \
  return status

static void clear(matprobe_handle *h) {
  if (h) *h = 0;
}

const char *matprobe_error(void) {
  if (forked) return "matprobe was loaded before this process forked, and cannot run in it: spawn a new process instead";
  const char *text = pthread_getspecific(error_key);
  return text ? text : "";
}

/* The casts below only drop const, which cgo's declarations lack. */

int matprobe_from_csr32(int64_t n, int64_t entries, const int32_t *row_start, const int32_t *columns,
                        const double *values, const char *options, matprobe_operator *a) {
  clear(a);
  RETURN_FROM_GO(goFromCSR32(n, entries, (int32_t *)row_start, (int32_t *)columns, (double *)values, (char *)options, a));
}

int matprobe_from_csr64(int64_t n, int64_t entries, const int64_t *row_start, const int64_t *columns,
                        const double *values, const char *options, matprobe_operator *a) {
  clear(a);
  RETURN_FROM_GO(goFromCSR64(n, entries, (int64_t *)row_start, (int64_t *)columns, (double *)values, (char *)options, a));
}

int matprobe_from_coefficients(int64_t n, const double *alpha, const char *options, matprobe_operator *a) {
  clear(a);
  RETURN_FROM_GO(goFromCoefficients(n, (double *)alpha, (char *)options, a));
}

int matprobe_from_callback(int64_t n, matprobe_product product, void *data, const char *options, matprobe_operator *a) {
  clear(a);
  RETURN_FROM_GO(goFromCallback(n, product, (uintptr_t)data, (char *)options, a));
}

int matprobe_slab(const char *options, int64_t *first, int64_t *count) {
  RETURN_FROM_GO(goSlab((char *)options, first, count));
}

int matprobe_new_preconditioner(matprobe_operator a, const char *options, matprobe_preconditioner *c) {
  clear(c);
  RETURN_FROM_GO(goNewPreconditioner(a, (char *)options, c));
}

int matprobe_apply(matprobe_handle h, int transposed, int64_t n, const double *x, double *y) {
  RETURN_FROM_GO(goApply(h, transposed, n, (double *)x, y));
}

int matprobe_new_solver(matprobe_operator a, matprobe_preconditioner c, const char *options, matprobe_solver *s) {
  clear(s);
  RETURN_FROM_GO(goNewSolver(a, c, (char *)options, s));
}

int matprobe_solve(matprobe_solver s, int64_t n, const double *b, double *x, int64_t *iterations, double *residual) {
  RETURN_FROM_GO(goSolve(s, n, (double *)b, x, iterations, residual));
}

int matprobe_effective(matprobe_solver s, int64_t n, const double *alpha, const char *options, int64_t count, double *k) {
  RETURN_FROM_GO(goEffective(s, n, (double *)alpha, (char *)options, count, k));
}

int matprobe_probe(matprobe_operator a, const char *options, matprobe_operator *fit) {
  clear(fit);
  RETURN_FROM_GO(goProbe(a, (char *)options, fit));
}

int matprobe_update(matprobe_handle h, matprobe_operator a) { RETURN_FROM_GO(goUpdate(h, a)); }

int matprobe_describe(matprobe_handle h, const char **text) {
  if (text) *text = "";
  RETURN_FROM_GO(goDescribe(h, (char **)text));
}

int matprobe_cancel(matprobe_handle h) { RETURN_FROM_GO(goCancel(h)); }

int matprobe_set_max_threads(int threads) { RETURN_FROM_GO(goSetMaxThreads(threads)); }

int matprobe_release(matprobe_handle h) { RETURN_FROM_GO(goRelease(h)); }
