/* What the C side of the library offers to its Go side. */
#ifndef MATPROBE_BRIDGE_H
#define MATPROBE_BRIDGE_H

#include "matprobe.h"

/* Each takes over a text from malloc, and keeps it for this thread. */
void bridge_keep_error(char *text);
void bridge_keep_description(char *text);

/* Calls the host's function, which Go cannot do itself. Its data is a number to Go, as it may be no valid pointer. */
int bridge_call(matprobe_product product, uintptr_t data, int64_t n, const double *x, double *y);

#endif
