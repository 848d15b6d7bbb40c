/* A user's program, which the tests run under each tool. Its first argument names a scenario. */
#ifndef TESTS_SUBJECT_H
#define TESTS_SUBJECT_H

#include "rings.h"
#include "workout.h"

struct scenario {
    const char *name;
    void (*run)(void);
};

/* clang-format off */
#define SCENARIO(function) {#function, function}
/* clang-format on */

/* Each ends with a NULL name. */
extern const struct scenario sharing_scenarios[];
extern const struct scenario container_scenarios[];
extern const struct scenario memory_scenarios[];
extern const struct scenario leak_scenarios[];
extern const struct scenario misuse_scenarios[];

/* The program's second argument, or "". */
extern const char *scenario_argument;

#endif
