/*
 * Everything that may kill an object happens inside a frame:
 *
 *     bool outermost = arc_frame_begin(limit);
 *     ... arc_drop() references; objects that die join the thread's dead list ...
 *     arc_frame_end(outermost);        in release/destroy.h
 *
 * Only the outermost end runs destructors, in a loop. Whatever they call nests in it and merely
 * adds to the dead list, so the stack stays flat.
 */
#ifndef ARC_RELEASE_FRAME_H
#define ARC_RELEASE_FRAME_H

#include "thread/thread.h"

/*
 * As a limit: destroy the library's own objects, but stop at a user's destructor. No budget is
 * near.
 */
#define ARC_BUILTINS_ONLY ((size_t)UINT64_C(0xb000000000000000))

/* `limit` is the most objects to destroy; a nested frame's is ignored. */
bool arc_frame_begin(size_t limit);

/* Likewise, but does not try to get the thread a record, which can allocate. */
bool arc_frame_begin_under_lock(size_t limit);

/* Likewise, and the frame also applies what its destructors batch. */
bool arc_frame_begin_flushing(size_t limit);

static inline void arc_frame_advance_serial(arc_record *record)
{
    size_t serial = atomic_load_explicit(&record->frame_serial, memory_order_relaxed);
    /* Release: pairs with frame_serial() in flush.c, whose caller sees what destructors did. */
    atomic_store_explicit(&record->frame_serial, serial + 1, memory_order_release);
}

/*
 * Call it before a frame's first user's destructor. Disables cancellation until the frame ends, and
 * notes what the exit handler must undo if a destructor ends the thread.
 */
void arc_frame_admit_user_code(void);

/* Puts what is left of the dead list in the backlog, and makes the calls that had to wait. */
void arc_frame_close(void);

/* False if none was postponed. */
bool arc_frame_make_postponed_call(arc_postponed kind);

/*
 * How a higher layer has a call made once no destructor is running. A settle is made in the same
 * frame, and the others after the next unlimited frame has ended. False if no frame is open.
 */
bool arc_frame_postpone(arc_postponed kind, void (*call)(void));

/* Forgets a frame that will never end, because a destructor ended its thread. */
void arc_frame_abandon(void);

/* How many threads with no record are in a frame. */
extern ARC_HIDDEN atomic_size_t arc_frames_without_record;

/* How many arc_flush_all() calls want limited frames to leave their backlogs alone. */
extern ARC_HIDDEN atomic_uint arc_flushes_waiting;

#endif
