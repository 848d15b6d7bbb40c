#define _DEFAULT_SOURCE /* NOLINT: for syscall */
#include "heat.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/syscall.h>
#endif

#include "threading.h"

enum {
    ROUND = 1000,
    PATIENCE_SECONDS = 60,
    MEMBARRIER_REGISTER = 1 << 4
};

bool promotes(void)
{
#if defined(SYS_membarrier) && !defined(TESTS_SANITIZED)
    const char *fence = getenv("ARC_FENCE");
    return !(fence && strcmp(fence, "full") == 0) &&
           syscall(SYS_membarrier, MEMBARRIER_REGISTER, 0, 0) == 0;
#else
    return false;
#endif
}

uint64_t word_of(const void *object)
{
    return __atomic_load_n(arc_count_word(object), __ATOMIC_RELAXED);
}

bool is_hot(const void *object)
{
    return word_of(object) >> 62 == 3;
}

static bool leaves_word_alone(acquire_fn *acquire, const void *source)
{
    void *first = acquire(source);
    const uint64_t word = word_of(first);
    void *second = acquire(source);
    const bool alone = word_of(first) == word;
    arc_release(second);
    arc_release(first);
    return alone;
}

void heat_by(acquire_fn *acquire, const void *source)
{
    /* Promotion pauses after a run of recalls, so no number of rounds is sure to be enough. */
    const time_t start = time(NULL);
    do {
        REQUIRE(time(NULL) - start < PATIENCE_SECONDS);
        for (size_t i = 0; i < ROUND; i++)
            arc_release(acquire(source));
    } while (promotes() && !leaves_word_alone(acquire, source));
}

void heat(void *object)
{
    heat_by(arc_retain, object);
}
