/* One pass of the collector: find what is unreachable, and break it so that counting frees it. */
#ifndef ARC_CYCLES_TRIAL_H
#define ARC_CYCLES_TRIAL_H

#include "count/header.h"

typedef struct arc_outcome {
    int error; /* 0, or why it gave up */
    size_t garbage;
    size_t survivors;
    size_t weight_kept;    /* of the survivors, and a little for each object looked at in vain */
    bool hides_references; /* the garbage may hold references that the collector cannot see */
} arc_outcome;

/* One thread at a time, inside a frame. Runs no destructor, but adds to the dead list. */
arc_outcome arc_run_trial(void);

/* Roughly an object's size in cache lines: what it costs to keep, and at most to examine. */
size_t arc_weight_of(const arc_header *header);

#endif
