/* One schedule, from a clean state and back to it. */
#ifndef EXPLORE_RUN_H
#define EXPLORE_RUN_H

#include <stdint.h>

/* Runs `body` as the main thread. Returns NULL, or what went wrong. */
const char *run_schedule(uint64_t seed, void (*body)(void));

#endif
