/*
 * Finding the objects that may be in a cycle. Every cycle passes through a cell, so an object is
 * marked when it is first stored in one. That only sets a flag, so it needs no memory, and a
 * candidate's death needs no bookkeeping: the scan looks for the flag in every page that may
 * have one, and in a table of the traced objects that are outside pages.
 */
#ifndef ARC_OBJECT_CANDIDATES_H
#define ARC_OBJECT_CANDIDATES_H

#include "count/count.h"

static inline bool arc_is_new_candidate(const void *object)
{
    return arc_is_counted(object) && arc_header_of(object)->descriptor & ARC_TAG_TRACED &&
           !(arc_word_peek(arc_header_of(object)) & (ARC_WORD_CANDIDATE | ARC_WORD_DEAD));
}

/* Only once the store is certain: from here on the collector reads the object's plain pointers. */
void arc_mark_candidate(void *object);

/* For a traced object outside pages, when it is made (false with ENOMEM) and before it is freed. */
bool arc_unpaged_register(const arc_header *header);
void arc_unpaged_unregister(const arc_header *header);

typedef struct arc_candidate_scan {
    /* Makes room for this many more calls of `visit`; false ends the scan. Holds no lock. */
    bool (*reserve)(void *context, size_t count);
    /* May be under a lock. The memory is valid, but by now may hold another object or none. */
    void (*visit)(void *context, arc_header *header);
    void *context;
    size_t effort; /* set by the scan: how many objects outside pages it had to look at */
} arc_candidate_scan;

/* Visits each object that was a candidate throughout. One thread at a time. False if cut short. */
bool arc_scan_candidates(arc_candidate_scan *scan);

#endif
