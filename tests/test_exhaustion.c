/* A process that has run out of address space, or of pthread keys. */
#include "rings.h"
#include "workout.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>

enum {
    /* Well past the records that the library has without asking for memory. */
    THREADS = 48,
    GUARDS = 20,
    MORE_THAN_A_QUEUE = 10000
};

static void *hoard;

static void limit_address_space(rlim_t bytes)
{
    struct rlimit old;
    REQUIRE(getrlimit(RLIMIT_AS, &old) == 0);
    REQUIRE(setrlimit(RLIMIT_AS, &(struct rlimit){bytes, old.rlim_max}) == 0);
}

/* The stack cannot grow afterwards, but the kernel maps 128 KiB of it at the start. */
static void exhaust_address_space(void)
{
    limit_address_space(0);
    REQUIRE(mmap(NULL, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == MAP_FAILED);
    for (void **block; (block = (void **)malloc(sizeof *block)) != NULL; hoard = (void *)block)
        *block = hoard;
}

/* Objects made while there was memory, for one thread to use up. */
struct supplies {
    struct probe *list;
    struct probe *probe;
    arc_weak weak;
};

static arc_slot shared;

static void stock_up(struct supplies *supplies, size_t length)
{
    *supplies = (struct supplies){.list = new_probe_list(length), .probe = new_probe(0)};
    REQUIRE(arc_weak_store(&supplies->weak, supplies->probe));
}

static void use_guards_and_stores(struct probe *probe)
{
    arc_guard guards[GUARDS] = {ARC_GUARD_INIT};
    const struct probe *borrowed[GUARDS];
    for (size_t i = 0; i < GUARDS; i++) {
        arc_slot_store(&shared, probe);
        borrowed[i] = arc_slot_borrow(&shared, &guards[i]);
    }
    arc_slot own = {0};
    for (size_t i = 0; i < MORE_THAN_A_QUEUE; i++)
        arc_slot_give(&own, arc_retain(probe));
    ARC_AUTO void *loaded = arc_slot_load(&own);
    ARC_AUTO void *exchanged = arc_slot_exchange(&own, probe);
    REQUIRE(loaded == probe && exchanged == probe && arc_slot_compare_exchange(&own, probe, NULL));
    for (size_t i = 0; i < GUARDS; i++) {
        REQUIRE(borrowed[i]->is_alive);
        arc_guard_move(&guards[0], &guards[i]);
    }
    arc_guard_end(&guards[0]);
}

static void use_calls_that_cannot_fail(void *argument)
{
    struct supplies *supplies = argument;
    errno = UNTOUCHED_ERRNO;
    use_guards_and_stores(supplies->probe);
    arc_batch_begin();
    REQUIRE(arc_weak_load(&supplies->weak) == supplies->probe);
    arc_release(supplies->probe);
    arc_batch_end();
    arc_weak copy = {0};
    REQUIRE(arc_weak_copy(&copy, &supplies->weak));
    REQUIRE(arc_weak_compare_exchange(&copy, supplies->probe, NULL));
    REQUIRE(arc_weak_store(&supplies->weak, NULL));
    const size_t budget = arc_set_budget(0);
    arc_release(supplies->list);
    arc_release_later(supplies->probe);
    arc_drain(1);
    arc_set_budget(budget);
    arc_flush();
    arc_flush_all();
    arc_trim();
    REQUIRE(errno == UNTOUCHED_ERRNO);
}

static void require_all_destroyed(size_t probes)
{
    arc_slot_store(&shared, NULL);
    arc_flush_all();
    REQUIRE(deaths() == probes && arc_live_objects() == 0 && arc_queued_releases() == 0);
}

CHILD_TEST(calls_that_cannot_fail_need_no_address_space)
{
    struct supplies supplies;
    stock_up(&supplies, MORE_THAN_A_QUEUE);
    exhaust_address_space();
    use_calls_that_cannot_fail(&supplies);
    require_all_destroyed(MORE_THAN_A_QUEUE + 1);
}

CHILD_TEST(first_call_of_the_process_needs_no_address_space)
{
    exhaust_address_space();
    errno = UNTOUCHED_ERRNO;
    arc_slot_store(&shared, arc_int32(7));
    REQUIRE(arc_slot_load(&shared) == arc_int32(7));
    require_all_destroyed(0);
    REQUIRE(errno == UNTOUCHED_ERRNO);
    REQUIRE(!arc_new(&probe_type) && errno == ENOMEM);
    REQUIRE(!arc_reclaimer_start(1) && (errno == EAGAIN || errno == ENOMEM));
}

CHILD_TEST(constructor_reports_enomem_and_recovers_after_a_release)
{
    void *last = new_probe(0);
    exhaust_address_space();
    size_t made = 1;
    for (struct probe *probe; (probe = arc_new(&probe_type)) != NULL; last = probe, made++)
        *probe = (struct probe){.is_alive = true, .child = last};
    REQUIRE(errno == ENOMEM && arc_live_objects() == made);
    arc_release(last);
    arc_release(new_probe(0));
    require_all_destroyed(made + 1);
}

CHILD_TEST(collector_reports_enomem_and_changes_nothing_until_it_has_enough_memory)
{
    const size_t length = 50000;
    struct probe *live = new_ring(length);
    arc_release(new_ring(length));
    rlim_t limit = 0;
    exhaust_address_space();
    /* Each attempt gets a little further before it runs out. */
    for (errno = 0; arc_collect_cycles() == 0; errno = 0) {
        REQUIRE(errno == ENOMEM && deaths() == 0 && arc_count(live) == 2);
        limit += (rlim_t)256 * 1024;
        limit_address_space(limit);
    }
    REQUIRE(limit > 0 && deaths() == length && is_whole_ring(live, length));
    arc_release(live);
    REQUIRE(arc_collect_cycles() == length);
    require_all_destroyed(2 * length);
}

static pthread_barrier_t in_step;

static void begin_once_exhausted(void *supplies)
{
    pthread_barrier_wait(&in_step);
    use_calls_that_cannot_fail(supplies);
    /* No thread hands its record on to another by exiting early. */
    pthread_barrier_wait(&in_step);
}

CHILD_TEST(first_calls_of_many_threads_need_no_address_space)
{
    static struct supplies supplies[THREADS];
    static struct thread threads[THREADS];
    REQUIRE(pthread_barrier_init(&in_step, NULL, THREADS + 1) == 0);
    for (size_t i = 0; i < THREADS; i++) {
        stock_up(&supplies[i], 9);
        thread_start(&threads[i], begin_once_exhausted, &supplies[i]);
    }
    exhaust_address_space();
    pthread_barrier_wait(&in_step);
    pthread_barrier_wait(&in_step);
    for (size_t i = 0; i < THREADS; i++)
        thread_join(&threads[i]);
    require_all_destroyed((size_t)THREADS * 10);
}

CHILD_TEST(every_call_works_with_no_pthread_key_left)
{
    pthread_key_t key;
    while (pthread_key_create(&key, NULL) == 0)
        continue;
    REQUIRE(arc_reclaimer_start(1));
    struct supplies supplies;
    stock_up(&supplies, 9);
    run_on_thread(use_calls_that_cannot_fail, &supplies);
    arc_reclaimer_stop();
    require_all_destroyed(10);
    work_out_on_threads();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(calls_that_cannot_fail_need_no_address_space),
        cmocka_unit_test(first_call_of_the_process_needs_no_address_space),
        cmocka_unit_test(constructor_reports_enomem_and_recovers_after_a_release),
        cmocka_unit_test(collector_reports_enomem_and_changes_nothing_until_it_has_enough_memory),
        cmocka_unit_test(first_calls_of_many_threads_need_no_address_space),
        cmocka_unit_test(every_call_works_with_no_pthread_key_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
