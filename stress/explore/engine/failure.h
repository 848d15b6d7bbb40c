/* The way out of a schedule, which explore_fail takes early. */
#ifndef EXPLORE_FAILURE_H
#define EXPLORE_FAILURE_H

#include "explore.h"

#include <ucontext.h>

/* Where a schedule goes when it ends, failed or not. */
extern ucontext_t outside_schedule;

/* Runs from `start` until the schedule ends. Returns NULL, or what went wrong. */
const char *failure_catch(const ucontext_t *start);

#endif
