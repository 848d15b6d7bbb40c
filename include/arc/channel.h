/**
 * @file
 * Channels: bounded queues that carry objects between threads, first in, first out, for any number
 * of senders and receivers.
 *
 * A call that has to wait sleeps for at most `timeout_ms` milliseconds of the monotonic clock, and
 * then fails with `ETIMEDOUT`. A timeout of 0 does not wait, and ARC_FOREVER has no limit. Neither
 * a signal nor cancellation cuts a wait short. Before a thread sleeps it settles its own queue,
 * within its budget, and a send that fails is also a release. Either may run destructors.
 *
 * Every call fails with `EINVAL` if `channel` is not a channel, or a timeout is below ARC_FOREVER.
 */
#ifndef ARC_CHANNEL_H
#define ARC_CHANNEL_H

#include <arc/base.h>

/** The timeout that never runs out. */
#define ARC_FOREVER (-1)

/**
 * An object that holds the references waiting in it, and releases them if it dies. To the cycle
 * collector, what waits in a channel is alive.
 */
typedef struct arc_channel arc_channel;

/**
 * Makes an open channel with room for exactly `capacity` objects.
 * @return Owned. `NULL` with `ENOMEM`, or with `EINVAL` if `capacity` is 0.
 */
ARC_API arc_channel *arc_new_channel(size_t capacity);

/**
 * Sends a borrowed object, waiting while the channel is full. The channel takes a reference of its
 * own. The caller sees all that a receiver wrote before it made room for this send. Fails with
 * `EINVAL` if `object` is `NULL`, with `EPIPE` if the channel is closed, or with `ETIMEDOUT`.
 */
ARC_API bool arc_channel_send(arc_channel *channel, void *object, int timeout_ms);

/**
 * Like arc_channel_send(), but consumes `object`, also on failure. The reference moves, so an
 * object that had one owner arrives unique.
 */
ARC_API bool arc_channel_give(arc_channel *channel, void *object, int timeout_ms);

/**
 * Takes the oldest object, waiting while the channel is empty. The caller sees all that the sender
 * wrote before it sent the object.
 * @return Owned. `NULL` with `EPIPE` if the channel is closed and empty, or with `ETIMEDOUT`.
 */
ARC_API void *arc_channel_receive(arc_channel *channel, int timeout_ms);

/**
 * Refuses all further sends, and wakes every thread that is waiting. What was sent can still be
 * received. Closing a channel again does nothing.
 */
ARC_API void arc_channel_close(arc_channel *channel);

/** The number of objects that are waiting. Other threads may change it at once. */
ARC_API size_t arc_channel_size(const arc_channel *channel);

#endif
