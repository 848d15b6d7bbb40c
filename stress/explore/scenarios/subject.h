/*
 * What the scenarios of hot objects share: one item, the subject, that threads count locally.
 * Sampling takes longer than a schedule, so they promote by hand. Without membarrier nothing is
 * hot, and the same promises must hold.
 */
#ifndef EXPLORE_SUBJECT_H
#define EXPLORE_SUBJECT_H

#include "steps.h"

enum {
    OWNER = 0 /* the thread with an entry, where only one has */
};

enum subject_cue {
    FIRST_ASLEEP,
    SECOND_ASLEEP,
    SUBTRACTED,
    WAKE
};

extern struct item *subject;

void make_subject(void);
bool try_promote(const struct item *item, const void *source);

/* For `prepare`. An entry is a place in the thread's table of local counts. */
void prepare_subject(unsigned thread, bool has_entry, bool has_reference);
void give_owner_entry(unsigned thread);

/* That makes two references: one in the word, and one in the owner's table. */
void give_owner_reference(unsigned thread);

#define SPLIT_COUNT .set_up = make_subject, .prepare = give_owner_reference

/* Each writes to the subject, and leaves the thread with one reference fewer. */
void let_go(void);
void step_and_let_go(void);
void let_go_without_budget(void);

void sleep_until_woken(void);

#endif
