/* A later release may free a displaced object sooner, so never check that one lingers. */
#ifndef COMPAT_CHECK_H
#define COMPAT_CHECK_H

/* Only the current include/ has a meson.build beside arc/. */
#if defined(FROZEN_HEADERS) && __has_include(<arc/../meson.build>)
#error "the current headers are on the include path"
#endif

#include <arc.h>

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, __func__, #condition))
#define CHECK_FAILS(call, code) (errno = 0, CHECK(!(call) && errno == (code)))

/* Settles what a test left, so that the next one counts only its own. */
#define RUN(test) ((test)(), arc_flush_all(), CHECK(arc_live_objects() == 0), (void)(destroyed = 0))

static atomic_size_t destroyed;

static inline _Noreturn void fail(const char *file, int line, const char *test, const char *text)
{
    fprintf(stderr, "%s:%d: %s: %s\n", file, line, test, text);
    _Exit(EXIT_FAILURE);
}

static inline void count_death(void *object)
{
    (void)object;
    destroyed++;
}

static inline void *made(void *object)
{
    CHECK(object);
    return object;
}

static inline void *counted(void)
{
    return made(arc_alloc(8, count_death));
}

static inline void sleep_ms(long ms)
{
    struct timespec left = {.tv_nsec = ms * 1000000};
    while (nanosleep(&left, &left) != 0)
        CHECK(errno == EINTR);
}

#endif
