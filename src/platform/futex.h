/* Sleeping until a word changes. Both calls preserve errno; neither is a cancellation point. */
#ifndef ARC_PLATFORM_FUTEX_H
#define ARC_PLATFORM_FUTEX_H

#include "platform/compiler.h"

#define ARC_NO_DEADLINE UINT64_MAX

/* Sleeps if the word holds `expected`, at most until arc_os_now() is `deadline`. May wake early. */
void arc_futex_wait(atomic_uint *word, unsigned expected, uint64_t deadline);

void arc_futex_wake_all(atomic_uint *word);

#endif
