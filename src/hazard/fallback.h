/* The fence against readers: membarrier while it works, and what stands in when it does not. */
#ifndef ARC_HAZARD_FALLBACK_H
#define ARC_HAZARD_FALLBACK_H

#include "thread/record.h"

/* Says whether the calling thread, which has a record, relies on membarrier. */
void arc_set_unfenced(bool unfenced);

/* If membarrier has failed, says that this thread has noticed. */
void arc_reader_acknowledge(void);

/* Turns every listed reader's compiler fences into real ones. False if it cannot for now. */
bool arc_fence_against_readers(void);

void arc_fallback_after_fork(void);

#endif
