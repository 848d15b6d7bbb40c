/* When collections run. */
#ifndef ARC_CYCLES_COLLECT_H
#define ARC_CYCLES_COLLECT_H

#include "platform/compiler.h"

/* Notes a new candidate; returns whether to call arc_collector_catch_up() after the store. */
bool arc_collector_charge(const void *object);

/* Collects, or has the reclaimer do it. */
void arc_collector_catch_up(void);

/* For the reclaimer. */
void arc_collect_if_due(void);

#endif
