/* The random numbers behind explore_choose. */
#ifndef EXPLORE_CHOICE_H
#define EXPLORE_CHOICE_H

#include "explore.h"

void choice_reset(uint64_t seed);

#endif
