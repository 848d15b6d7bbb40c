/* Threads of the library's own. Both calls preserve errno; neither is a cancellation point. */
#ifndef ARC_PLATFORM_BACKGROUND_H
#define ARC_PLATFORM_BACKGROUND_H

#include <pthread.h>

/*
 * Starts a named thread with every signal blocked. As far as the system permits, by the time this
 * returns the thread has the ordinary scheduling policy, and the processors that the process had
 * when the library loaded. Returns 0, EAGAIN or ENOMEM.
 */
int arc_background_start(pthread_t *thread, const char *name, void *(*run)(void *), void *argument);

/* Likewise for the nice value, which only the new thread can name itself to set. */
void arc_background_reset_nice(void);

#endif
