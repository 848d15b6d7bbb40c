/*
 * Two threads that take turns. ThreadSanitizer sees no ordering in the turns themselves, so it is
 * silent only if the library tells it of one.
 */
#ifndef TESTS_TURNS_H
#define TESTS_TURNS_H

#include "probe.h"

/* Runs `first` on another thread, which stays alive while `second` runs on this one. */
void in_turn(void (*first)(void), void (*second)(void));

/* Plain reads of a probe, which must be alive. */
void inspect(const struct probe *probe);
void inspect_and_release(struct probe *probe);

#endif
