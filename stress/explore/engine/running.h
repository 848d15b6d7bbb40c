/* Which simulated thread runs, and in whose code. */
#ifndef EXPLORE_RUNNING_H
#define EXPLORE_RUNNING_H

#include "engine/clock.h"

/* True while a simulated thread runs code other than the explorer's own. */
extern bool simulating;

extern unsigned running_thread;

const char *thread_name(unsigned thread);

#endif
