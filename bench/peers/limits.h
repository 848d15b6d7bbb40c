/* One slot under reclamation schemes that keep no counts: the limits of what a borrow can cost.
 * They are written in C because Concurrency Kit's headers are not valid C++. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    LIMIT_THREADS = 2
};

struct limit_payload {
    uint64_t first;
    uint64_t second;
};

/* `thread` is below LIMIT_THREADS. Running out of memory ends the process. */
struct limit {
    void (*open)(void);
    void (*enter)(size_t thread);
    /* Reads the payload `reads` times, each under its own protection, then replaces it. */
    void (*read_then_store)(size_t thread, size_t reads);
    void (*leave)(size_t thread);
    void (*close)(void);
};

extern const struct limit limit_ck;
extern const struct limit limit_urcu;

/* Makes the compiler read the payload, as consume() does for the other contenders. */
static inline void limit_consume(const struct limit_payload *payload)
{
    __asm__ volatile("" : : "r"(payload->first + payload->second) : "memory");
}
