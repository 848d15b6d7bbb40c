/* Short stacks of the program's own calls: taking them, and printing them. Never under a lock. */
#ifndef ARC_DEBUG_TRACE_H
#define ARC_DEBUG_TRACE_H

#include "platform/symbols.h"

enum {
    ARC_TRACE_DEPTH = 6
};

typedef struct arc_trace {
    const void *calls[ARC_TRACE_DEPTH]; /* return addresses, the innermost first; the rest NULL */
} arc_trace;

/* The stack from the public call that returns to `site`; just that, if it cannot be unwound. */
arc_trace arc_trace_from(const void *site);

/* Likewise, but a call that is made very often gets only its site. */
arc_trace arc_trace_unless_frequent(const void *site);

/* Comes for each trace of a report before any is printed. `trace` may be NULL, here and below. */
void arc_trace_announce(arc_symbols *symbols, const arc_trace *trace);

/* Prints at most `lines` calls, one a line. The first comes after `lead`. */
void arc_trace_print(arc_symbols *symbols, const char *lead, const arc_trace *trace, size_t lines);

#endif
