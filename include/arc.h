/**
 * @file
 * libarc: thread-safe reference counting for C11. This header brings in the whole interface.
 */

/**
 * @mainpage
 * Include arc.h and link with `-larc`. It brings in object.h, slot.h, typed_slot.h, queue.h,
 * weak.h, value.h, map.h, channel.h, bytes.h, pool.h, cycles.h, memory.h and base.h.
 *
 * These rules hold for every function.
 *
 * - **Ownership.** A parameter is *borrowed*: the caller keeps its reference. A *consumed*
 *   parameter (of arc_release(), arc_release_later() and the `_give` functions) takes the caller's
 *   reference, even when the call fails. An *owned* result is the caller's to release. A *lent*
 *   result is not, and the function says how long it lasts.
 * - **Threads.** Call anything from any thread, destructors included, with no set-up. Nothing here
 *   may be called from a signal handler.
 * - **Cancellation.** No call is a cancellation point: destructors and a custom allocator run with
 *   cancellation disabled. No call is safe under asynchronous cancellation.
 * - **Errors.** A call that fails returns `NULL` or `false`, sets `errno` and changes nothing. A
 *   call that *cannot fail* works with memory exhausted and preserves `errno`. Passing a pointer
 *   that is not a live object is undefined behaviour, which `ARC_DEBUG=check` catches.
 * - **Destructors** run in calls that release, store, flush, drain, collect, wait on a channel, or
 *   end a batch or a guard; when a thread exits; and on the reclaimer. Such a call may destroy
 *   unrelated objects. Constructors, retains, loads, gets and borrows run none, and none runs under
 *   a library lock.
 * - **Inside a destructor**, releases, flushes, drains and collections take effect after it
 *   returns. It must not throw or `longjmp`. It may lend its object to code that retains and
 *   releases it, but a reference that outlives the destruction aborts the program with a message.
 * - **Processes.** The child of a `fork` can use every call, though what other threads held may
 *   leak in it. Neither `fork` nor `exit` runs destructors.
 */
#ifndef ARC_H
#define ARC_H

#include <arc/base.h>
#include <arc/bytes.h>
#include <arc/channel.h>
#include <arc/cycles.h>
#include <arc/map.h>
#include <arc/memory.h>
#include <arc/object.h>
#include <arc/pool.h>
#include <arc/queue.h>
#include <arc/slot.h>
#include <arc/typed_slot.h>
#include <arc/value.h>
#include <arc/weak.h>

#endif
