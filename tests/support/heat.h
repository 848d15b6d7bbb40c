/* Making objects hot, and seeing that they are. Everything here is safe on any thread. */
#ifndef TESTS_HEAT_H
#define TESTS_HEAT_H

#include <arc.h>

/* False on full fences and under a sanitizer, where every count stays shared. */
bool promotes(void);

uint64_t word_of(const void *object);
bool is_hot(const void *object);

/* Returns a new reference to an object, got from `source`. */
typedef void *acquire_fn(const void *source);

/*
 * Acquires and releases until this thread counts the object locally, if promotes(). No other thread
 * may be changing its count.
 */
void heat_by(acquire_fn *acquire, const void *source);
/* By retains; a task. */
void heat(void *object);

#endif
