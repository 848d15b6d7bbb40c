/* What each thread's next step comes after. */
#ifndef EXPLORE_ORDER_H
#define EXPLORE_ORDER_H

#include "engine/clock.h"

void order_reset(void);

struct knowledge *order_known(unsigned thread);

/* Ends the thread's step, so that what it has published does not cover the next. */
void order_tick(unsigned thread);

/* All that `earlier` has done happens before what `later` does next: a thread's start or join. */
void order_threads(unsigned earlier, unsigned later);

#endif
