/* A malloc whose fork handler runs before the library's and locks it, as a static jemalloc's does.
 */
#include "platform/mutex.h"
#include "rings.h"
#include "support.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    FORKS = 50,
    LONG_RING = 40000, /* outgrows the collector's static buffers */
    SECONDS_TO_HANG = 100
};

void *glibc_malloc(size_t size) __asm__("__libc_malloc");
void *glibc_calloc(size_t nmemb, size_t size) __asm__("__libc_calloc");
void *glibc_realloc(void *ptr, size_t size) __asm__("__libc_realloc");
void glibc_free(void *ptr) __asm__("__libc_free");

static pthread_mutex_t allocator = PTHREAD_MUTEX_INITIALIZER;

static void lock_allocator(void)
{
    pthread_mutex_lock(&allocator);
}

static void unlock_allocator(void)
{
    pthread_mutex_unlock(&allocator);
}

static void wait_for_allocator(void)
{
    REQUIRE(arc_mutex_self.held == 0); /* or a fork at this moment would hang */
    lock_allocator();
    unlock_allocator();
}

void *malloc(size_t size)
{
    wait_for_allocator();
    return glibc_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
    wait_for_allocator();
    return glibc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    wait_for_allocator();
    return glibc_realloc(ptr, size);
}

void free(void *ptr)
{
    wait_for_allocator();
    glibc_free(ptr);
}

static atomic_bool done;

static void keep_collecting(void *started)
{
    struct probe *live = new_ring(LONG_RING);
    gate_open(started);
    while (!done) {
        arc_weak weak = {0};
        struct probe *ring = new_ring(RING_LENGTH);
        REQUIRE(arc_weak_store(&weak, ring));
        arc_release(ring);
        arc_release(arc_intern("interned", 8));
        arc_collect_cycles();
        REQUIRE(arc_weak_store(&weak, NULL));
    }
    arc_release(live);
}

static bool can_intern(void)
{
    return arc_intern("interned", 8) != NULL;
}

TEST(fork_returns_while_another_thread_collects)
{
    struct gate started = GATE_INIT;
    struct thread collector;
    thread_start(&collector, keep_collecting, &started);
    gate_wait(&started);
    for (size_t i = 0; i < FORKS; i++)
        assert_true(holds_in_child(can_intern));
    done = true;
    thread_join(&collector);
    stop_and_collect();
}

TEST(collection_allocates_under_no_lock)
{
    drop_ring(NULL);
    assert_int_equal(arc_collect_cycles(), RING_LENGTH);
}

int main(int argc, char **argv)
{
    /* The last to be registered is the first to prepare. */
    REQUIRE(pthread_atfork(lock_allocator, unlock_allocator, unlock_allocator) == 0);
    alarm(SECONDS_TO_HANG);
    const struct CMUnitTest tests[] = {
        CASE(collection_allocates_under_no_lock),
        CASE(fork_returns_while_another_thread_collects),
    };
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
