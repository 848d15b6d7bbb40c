/* How often the process may interrupt its readers unasked. */
#ifndef ARC_HAZARD_PACING_H
#define ARC_HAZARD_PACING_H

#include "platform/compiler.h"

/* Whether a store may fence now, at arc_os_now(); if so, that is counted. */
bool arc_pacing_allows(uint64_t now);

/* Likewise for a fence that matters more, and so may overdraw the allowance a little. */
bool arc_pacing_allows_urgent(uint64_t now);

#endif
