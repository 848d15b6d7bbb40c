/* The signal by which any layer asks the reclaimer for a pass. */
#ifndef ARC_RELEASE_WAKEUP_H
#define ARC_RELEASE_WAKEUP_H

#include "platform/compiler.h"

extern ARC_HIDDEN struct arc_wakeup {
    atomic_bool listening; /* a reclaimer is running */
    atomic_bool wanted;    /* it has been asked, and has not begun that pass yet */
    atomic_uint signals;   /* it sleeps on this */
} arc_wakeup;

/* Wakes every thread that sleeps on `signals`. */
void arc_wakeup_signal(void);

/* Makes the reclaimer begin a pass now; false if it is not running. Takes no lock. */
bool arc_reclaimer_wake(void);

/* Likewise, but not if this thread has only just done so: waking it is a system call. */
void arc_reclaimer_nudge(void);

#endif
