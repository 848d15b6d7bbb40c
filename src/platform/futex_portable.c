/*
 * Futexes for systems without them: words hash to condition variables. A sleeper reads its word
 * under the bucket's mutex, which a waker takes after changing the word. So the sleeper either sees
 * the change or is already waiting.
 */
#include "platform/futex.h"

#include "platform/os.h"

#include <errno.h>

#if !ARC_HAS_FUTEX
enum {
    BUCKET_BITS = 6
};

static struct bucket {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
} buckets[1 << BUCKET_BITS];

static void empty_buckets(void)
{
    pthread_condattr_t attributes;
    (void)pthread_condattr_init(&attributes);
#ifndef __APPLE__
    (void)pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
#endif
    for (size_t i = 0; i < 1 << BUCKET_BITS; i++) {
        (void)pthread_mutex_init(&buckets[i].mutex, NULL);
        (void)pthread_cond_init(&buckets[i].changed, &attributes);
    }
    (void)pthread_condattr_destroy(&attributes);
}

static struct bucket *lock_bucket(const atomic_uint *word)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, empty_buckets);
    struct bucket *bucket = &buckets[arc_hash_address(word, BUCKET_BITS)];
    (void)pthread_mutex_lock(&bucket->mutex);
    return bucket;
}

static void wait_until(struct bucket *bucket, uint64_t deadline)
{
#ifdef __APPLE__
    /* It cannot choose a condition variable's clock, but it can wait for an interval. */
    uint64_t now = arc_os_now();
    struct timespec interval = arc_os_timespec(deadline > now ? deadline - now : 0);
    (void)pthread_cond_timedwait_relative_np(&bucket->changed, &bucket->mutex, &interval);
#else
    struct timespec time = arc_os_timespec(deadline);
    (void)pthread_cond_timedwait(&bucket->changed, &bucket->mutex, &time);
#endif
}

void arc_futex_wait(atomic_uint *word, unsigned expected, uint64_t deadline)
{
    int saved_errno = errno;
    int cancel_state;
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    struct bucket *bucket = lock_bucket(word);
    if (atomic_load_explicit(word, memory_order_relaxed) == expected) {
        if (deadline == ARC_NO_DEADLINE)
            (void)pthread_cond_wait(&bucket->changed, &bucket->mutex);
        else
            wait_until(bucket, deadline);
    }
    (void)pthread_mutex_unlock(&bucket->mutex);
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
    errno = saved_errno;
}

void arc_futex_wake_all(atomic_uint *word)
{
    int saved_errno = errno;
    struct bucket *bucket = lock_bucket(word);
    (void)pthread_cond_broadcast(&bucket->changed);
    (void)pthread_mutex_unlock(&bucket->mutex);
    errno = saved_errno;
}

/* Words share buckets, so a signal could go to the wrong sleeper. */
void arc_futex_wake_one(atomic_uint *word)
{
    arc_futex_wake_all(word);
}

void arc_futex_after_fork(void)
{
    empty_buckets();
}

unsigned arc_futex_thread_id(void)
{
    return 0;
}

bool arc_futex_thread_is_real_time(void)
{
    return false;
}

int arc_futex_lock_pi(atomic_uint *word)
{
    (void)word;
    return ENOSYS;
}

bool arc_futex_unlock_pi(atomic_uint *word)
{
    (void)word;
    return false;
}
#endif
