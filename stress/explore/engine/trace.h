/* The step-by-step account of a schedule, printed when one is replayed. */
#ifndef EXPLORE_TRACE_H
#define EXPLORE_TRACE_H

#include "engine/operation.h"

#include <stdbool.h>

extern bool tracing;

/* `site` may be NULL. */
void trace_event(const char *event, const void *site);
void trace_operation(const char *name, struct operation operation, uint64_t value);

/* Prints the last `most` steps, with source lines if addr2line is installed, and forgets them. */
void trace_print(size_t most);

#endif
