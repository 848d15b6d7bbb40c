/*
 * A channel is a ring and two counts that only grow: how many objects were sent, and how many
 * received. Object number n waits in place n of the ring.
 *
 *     send      under the lock: check for room, write the place, then advance `sent`
 *     receive   with no lock: read the place, then advance `received` by a compare-and-swap
 *
 * A sender overwrites a place only once `received` has passed it. So if a receiver's swap succeeds,
 * what it read was object number n, and nobody else gets that. A receiver that fails never looks
 * into what it read, which is why a channel needs no hazards.
 *
 * Each call takes effect in one step, and fork takes the lock. So a thread that a fork leaves
 * behind cannot leave a channel half changed, as it could if senders claimed places before filling
 * them.
 *
 * The collector does not look inside. To it, a reference in the ring is one that some thread holds.
 */
#include "containers/waiters.h"
#include "debug/holdings.h"
#include "object/block.h"
#include "platform/fail.h"
#include "platform/lock.h"
#include "platform/os.h"
#include "queue/flush.h"
#include "release/release.h"
#include "values/value.h"

#include <arc/channel.h>

#define CLOSED (SIZE_MAX / 2 + 1) /* a flag in `sent` */

/* Each side keeps an old copy of the other's count, and so seldom reads its cache line. */
struct arc_channel {
    size_t capacity;
    size_t mask;
    arc_waiters senders;
    arc_waiters receivers;

    char gap_before_senders[ARC_CACHE_LINE];
    size_t own_sent; /* under the lock; reading `sent` would wait for receivers that poll it */
    size_t known_received; /* under the lock */

    char gap_before_sent[ARC_CACHE_LINE];
    atomic_size_t sent;

    char gap_before_receivers[ARC_CACHE_LINE];
    atomic_size_t received;
    atomic_size_t known_sent;

    char gap_before_ring[ARC_CACHE_LINE];
    _Atomic(void *) ring[];
};

static void destroy(void *object)
{
    const arc_channel *channel = object;
    size_t received = atomic_load_explicit(&channel->received, memory_order_relaxed);
    /* The last to be dropped is the first to be destroyed. */
    for (size_t n = channel->own_sent & ~CLOSED; n-- > received;) {
        const _Atomic(void *) *place = &channel->ring[n & channel->mask];
        void *left = atomic_load_explicit(place, memory_order_relaxed);
        arc_tsan_acquire(place);
        arc_drop_links((arc_link_run){ARC_FIELD_REF, &left, 1});
    }
}

/* The lock is held, so nothing is sent meanwhile. */
static void list_contents(arc_holdings *holdings, const void *object)
{
    const arc_channel *channel = object;
    size_t n = atomic_load_explicit(&channel->received, memory_order_relaxed);
    for (; n < (channel->own_sent & ~CLOSED); n++) {
        const _Atomic(void *) *place = &channel->ring[n & channel->mask];
        arc_holdings_note(holdings, atomic_load_explicit(place, memory_order_relaxed));
    }
}

static const arc_builtin_type channel_type = {
    .type = {.name = "channel", .destroy = destroy, .flags = ARC_TYPE_BUILTIN | ARC_TYPE_OPAQUE},
    .kind = ARC_KIND_OBJECT,
    .list_contents = list_contents,
};

arc_channel *arc_new_channel(size_t capacity)
{
    ARC_ENTER();
    if (capacity == 0)
        return arc_fail_null(EINVAL);
    if (capacity > SIZE_MAX / 4 / sizeof(void *))
        return arc_fail_null(ENOMEM);
    size_t places = 1;
    while (places < capacity)
        places *= 2;
    arc_channel *channel = arc_object_make(
        &channel_type.type, sizeof *channel + places * sizeof(void *), ARC_TAG_SIZED);
    if (!channel)
        return NULL;
    channel->capacity = capacity;
    channel->mask = places - 1;
    return channel;
}

static inline size_t read_sent(const arc_channel *channel)
{
    /* Acquire: pairs with publish_sent(). */
    return atomic_load_explicit(&channel->sent, memory_order_acquire);
}

static inline void publish_sent(arc_channel *channel, size_t sent)
{
    channel->own_sent = sent;
    /* Release: pairs with read_sent(), so that a receiver sees the place and the object in it. */
    atomic_store_explicit(&channel->sent, sent, memory_order_release);
}

static inline size_t read_received(const arc_channel *channel)
{
    /*
     * Pairs with the swap in try_receive(). As an acquire, it shows that the receiver is done with
     * its place, and all that it knew of `sent`. It is also the check that follows a sender's join.
     */
    return atomic_load_explicit(&channel->received, memory_order_seq_cst);
}

/* Under the lock. Returns 0, or why a send cannot go ahead. */
static inline int check_room(arc_channel *channel)
{
    if (ARC_UNLIKELY(channel->own_sent & CLOSED))
        return EPIPE;
    if (ARC_LIKELY(channel->own_sent - channel->known_received < channel->capacity))
        return 0;
    channel->known_received = read_received(channel);
    arc_tsan_acquire(&channel->received);
    return channel->own_sent - channel->known_received < channel->capacity ? 0 : ETIMEDOUT;
}

/* Returns 0 or the error. */
static ARC_ALWAYS_INLINE int try_send(arc_channel *channel, void *object)
{
    arc_lock_id lock = arc_lock_of(channel);
    atomic_uint *to_wake = NULL;
    arc_lock(lock);
    int error = check_room(channel);
    if (ARC_LIKELY(error == 0)) {
        _Atomic(void *) *place = &channel->ring[channel->own_sent & channel->mask];
        atomic_store_explicit(place, object, memory_order_relaxed);
        if (arc_waiters_choose(&channel->receivers))
            to_wake = &channel->receivers.turn;
        arc_tsan_release(place);
        /* Our last use of the channel: the object may be all that kept it alive for us. */
        publish_sent(channel, channel->own_sent + 1);
    }
    arc_unlock(lock);
    if (ARC_UNLIKELY(to_wake))
        arc_futex_wake_one(to_wake);
    return error;
}

static ARC_NOINLINE void wake_a_sender(arc_channel *channel)
{
    arc_lock(arc_lock_of(channel));
    bool chosen = arc_waiters_choose(&channel->senders);
    arc_unlock(arc_lock_of(channel));
    if (chosen)
        arc_futex_wake_one(&channel->senders.turn);
}

/* Returns 0 if object number `n` has been sent, or else why a receive cannot go ahead. */
static inline int check_sent(arc_channel *channel, size_t n)
{
    /* Acquire: pairs with the release below, which passes on what read_sent() has shown. */
    if (ARC_LIKELY(n < atomic_load_explicit(&channel->known_sent, memory_order_acquire)))
        return 0;
    size_t sent = read_sent(channel);
    if (n == sent)
        return ETIMEDOUT;
    if (n + CLOSED == sent) {
        arc_tsan_acquire(&channel->sent);
        return EPIPE;
    }
    /* Release: pairs with the acquire above. A slow thread may set it back, which does no harm. */
    atomic_store_explicit(&channel->known_sent, sent & ~CLOSED, memory_order_release);
    return 0;
}

/* Returns 0 or the error. */
static ARC_ALWAYS_INLINE int try_receive(arc_channel *channel, void **object)
{
    size_t n = read_received(channel);
    const _Atomic(void *) *place;
    do {
        int error = check_sent(channel, n);
        if (ARC_UNLIKELY(error != 0))
            return error;
        place = &channel->ring[n & channel->mask];
        *object = atomic_load_explicit(place, memory_order_relaxed);
        arc_tsan_release(&channel->received);
        /* Pairs with read_received(), and on failure is one. Comes before arc_waiters_any(). */
    } while (ARC_UNLIKELY(!atomic_compare_exchange_weak_explicit(
        &channel->received, &n, n + 1, memory_order_seq_cst, memory_order_seq_cst)));
    arc_tsan_acquire(place);
    if (ARC_UNLIKELY(arc_waiters_any(&channel->senders)))
        wake_a_sender(channel);
    return 0;
}

static void sleep_among(arc_waiters *waiters, arc_channel *channel, uint64_t deadline)
{
    arc_lock(arc_lock_of(channel));
    unsigned turn = arc_waiters_join(waiters);
    if (waiters == &channel->senders ? check_room(channel) == ETIMEDOUT
                                     : channel->own_sent == read_received(channel)) {
        arc_unlock(arc_lock_of(channel));
        arc_futex_wait(&waiters->turn, turn, deadline);
        arc_lock(arc_lock_of(channel));
    }
    arc_waiters_leave(waiters);
    arc_unlock(arc_lock_of(channel));
}

static inline int try_as(const arc_waiters *side, arc_channel *channel, void **object)
{
    return side == &channel->senders ? try_send(channel, *object) : try_receive(channel, object);
}

/* After a first try has failed. Every sleep is followed by a try, so no wake is wasted. */
static ARC_NOINLINE int wait_as(arc_waiters *side, arc_channel *channel, void **object,
                                int timeout_ms)
{
    uint64_t deadline =
        timeout_ms == ARC_FOREVER ? ARC_NO_DEADLINE : arc_os_now() + (uint64_t)timeout_ms * 1000000;
    int error = ETIMEDOUT;
    /* The shortest spins are skipped: each look takes a cache line from the other side. */
    for (unsigned attempts = 2; error == ETIMEDOUT && arc_os_spin(&attempts);)
        error = try_as(side, channel, object);
    if (error != ETIMEDOUT)
        return error;
    arc_settle_within(arc_self.budget);
    do {
        sleep_among(side, channel, deadline);
        error = try_as(side, channel, object);
    } while (error == ETIMEDOUT && (deadline == ARC_NO_DEADLINE || arc_os_now() < deadline));
    return error;
}

static inline bool is_channel(const arc_channel *channel)
{
    return arc_has_type(channel, &channel_type) || arc_fail(EINVAL);
}

static inline bool is_valid_call(const arc_channel *channel, int timeout_ms)
{
    return ARC_LIKELY(timeout_ms >= ARC_FOREVER) ? is_channel(channel) : arc_fail(EINVAL);
}

static ARC_ALWAYS_INLINE bool give(arc_channel *channel, void *object, int timeout_ms)
{
    bool valid = ARC_LIKELY(object) && is_valid_call(channel, timeout_ms);
    int error = valid ? try_send(channel, object) : EINVAL;
    if (ARC_UNLIKELY(error == ETIMEDOUT) && timeout_ms != 0)
        error = wait_as(&channel->senders, channel, &object, timeout_ms);
    if (ARC_LIKELY(error == 0))
        return true;
    arc_release_reference(object);
    return arc_fail(error);
}

bool arc_channel_give(arc_channel *channel, void *object, int timeout_ms)
{
    ARC_ENTER(.reads = {channel}, .consumes = object);
    /* Releases that our batch owes would make it look shared. Ours keeps them from being the last.
     */
    while (ARC_UNLIKELY(arc_self.batch) && arc_is_counted(object) &&
           arc_batch_cancel(arc_self.batch, object))
        arc_release_within(object, 0);
    return give(channel, object, timeout_ms);
}

bool arc_channel_send(arc_channel *channel, void *object, int timeout_ms)
{
    ARC_ENTER(.reads = {channel}, .retains = {object});
    arc_retain_reference(object);
    return give(channel, object, timeout_ms);
}

void *arc_channel_receive(arc_channel *channel, int timeout_ms)
{
    ARC_ENTER(.reads = {channel});
    if (!is_valid_call(channel, timeout_ms))
        return NULL;
    void *object = NULL;
    int error = try_receive(channel, &object);
    if (ARC_UNLIKELY(error == ETIMEDOUT) && timeout_ms != 0)
        error = wait_as(&channel->receivers, channel, &object, timeout_ms);
    return ARC_LIKELY(error == 0) ? object : arc_fail_null(error);
}

void arc_channel_close(arc_channel *channel)
{
    ARC_ENTER(.reads = {channel});
    if (!is_channel(channel))
        return;
    arc_lock(arc_lock_of(channel));
    arc_waiters_next_turn(&channel->senders);
    arc_waiters_next_turn(&channel->receivers);
    arc_tsan_release(&channel->sent);
    publish_sent(channel, channel->own_sent | CLOSED);
    arc_unlock(arc_lock_of(channel));
    arc_futex_wake_all(&channel->senders.turn);
    arc_futex_wake_all(&channel->receivers.turn);
}

size_t arc_channel_size(const arc_channel *channel)
{
    ARC_ENTER(.reads = {channel});
    if (!is_channel(channel))
        return 0;
    for (;;) {
        size_t received = read_received(channel);
        size_t sent = read_sent(channel) & ~CLOSED;
        if (read_received(channel) == received)
            return sent - received;
    }
}
