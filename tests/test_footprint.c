/* How much memory the library keeps beyond what the program is using. */
#include "support.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __linux__
enum {
    KIB = 1024,
    THREADS = 500,
    SIZES = 31,
    SIZE_STEP = 16
};

static void make_one_of_each_size(void *argument)
{
    void **objects = argument;
    for (size_t i = 0; i < SIZES; i++) {
        objects[i] = arc_alloc((i + 1) * SIZE_STEP, NULL);
        REQUIRE(objects[i] != NULL);
        memset(objects[i], 1, (i + 1) * SIZE_STEP);
    }
}

static void release_one_of_each_size(void *argument)
{
    void **objects = argument;
    for (size_t i = 0; i < SIZES; i++)
        arc_release(objects[i]);
}

/* The figure includes each thread's stack. */
TEST(a_thread_with_a_few_small_objects_of_many_sizes_stays_small)
{
    static struct sleeper sleepers[THREADS];
    static void *objects[THREADS][SIZES];
    const size_t at_start = resident_bytes();
    for (size_t i = 0; i < THREADS; i++)
        sleeper_start(&sleepers[i], make_one_of_each_size, objects[i]);
    const size_t each = (resident_bytes() - at_start) / THREADS;
    for (size_t i = 0; i < THREADS; i++)
        sleeper_finish(&sleepers[i], release_one_of_each_size);

    print_message("%.1f KiB resident a thread\n", (double)each / KIB);
    /* Twelve pages are 48 KiB on most machines; no thread can use less than a whole page. */
    assert_in_range(each, 0, 12 * (size_t)sysconf(_SC_PAGESIZE) - 1);
}

TEST(a_huge_over_aligned_object_is_zeroed_without_being_touched)
{
    const size_t alignments[] = {0, 64, 4096};
    for (size_t i = 0; i < LENGTH_OF(alignments); i++) {
        const arc_type type = {.size = (size_t)256 << 20, .align = alignments[i]};
        const size_t at_start = resident_bytes();
        ARC_AUTO void *object = arc_new(&type);
        assert_non_null(object);
        assert_in_range(resident_bytes(), 0, at_start + type.size / 16);
        assert_int_equal((uintptr_t)object % (type.align ? type.align : _Alignof(max_align_t)), 0);
        assert_true(is_filled_with(object, type.size, 0));
    }
}

/* The object, its control block and its share of the side table, wherever that is in its growth. */
TEST(a_weak_target_of_four_words_costs_under_100_bytes)
{
    enum {
        STEP = 50000,
        FEWEST = 4 * STEP,
        MOST = 2 * FEWEST
    };
    static const arc_type type = {.size = 4 * sizeof(void *)};
    static struct {
        void *object;
        arc_weak weak;
    } targets[MOST];
    memset(targets, 0, sizeof targets);
    const size_t at_start = resident_bytes();
    size_t worst = 0;
    for (size_t count = 1; count <= MOST; count++) {
        void *object = targets[count - 1].object = arc_new(&type);
        REQUIRE(object && arc_weak_store(&targets[count - 1].weak, object));
        if (count >= FEWEST && count % STEP == 0) {
            const size_t each = (resident_bytes() - at_start) / count;
            worst = each > worst ? each : worst;
        }
    }
    for (size_t i = 0; i < MOST; i++) {
        arc_release(targets[i].object);
        REQUIRE(arc_weak_load(&targets[i].weak) == NULL);
        REQUIRE(arc_weak_store(&targets[i].weak, NULL));
    }
    print_message("%zu bytes resident a weak target\n", worst);
    assert_in_range(worst, type.size, 99);
}
#endif

enum {
    TABLE_SIZE = 400,
    PAYLOAD_BYTES = 100000,
    STEPS = 25000,
    STORE_ODDS = 5,
    HOPELESS = 10 * TABLE_SIZE /* a run stops here, before it takes the machine's memory */
};

/* Small to the library, which cannot see what it owns. */
struct entry {
    unsigned char *payload;
};

static arc_value *table;
static pthread_mutex_t table_lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_size_t alive, peak;
static atomic_uint next_seed;

static void destroy_entry(void *object)
{
    free(((struct entry *)object)->payload);
    atomic_fetch_sub_explicit(&alive, 1, memory_order_relaxed);
}

static struct entry *new_entry(void)
{
    struct entry *entry = arc_alloc(sizeof *entry, destroy_entry);
    REQUIRE(entry != NULL);
    entry->payload = malloc(PAYLOAD_BYTES);
    REQUIRE(entry->payload != NULL);
    memset(entry->payload, 1, PAYLOAD_BYTES);

    const size_t now = atomic_fetch_add_explicit(&alive, 1, memory_order_relaxed) + 1;
    size_t most = atomic_load_explicit(&peak, memory_order_relaxed);
    while (most < now && !atomic_compare_exchange_weak_explicit(
                             &peak, &most, now, memory_order_relaxed, memory_order_relaxed))
        continue;
    return entry;
}

static void store_plainly(size_t index, struct entry *entry)
{
    REQUIRE(arc_array_give(table, index, entry));
}

static void store_under_lock(size_t index, struct entry *entry)
{
    REQUIRE(pthread_mutex_lock(&table_lock) == 0);
    const size_t budget = arc_set_budget(0);
    store_plainly(index, entry);
    arc_set_budget(budget);
    REQUIRE(pthread_mutex_unlock(&table_lock) == 0);
}

typedef void store_fn(size_t index, struct entry *entry);

static void use_table(void *argument)
{
    store_fn *const *store = argument;
    unsigned seed = atomic_fetch_add_explicit(&next_seed, 1, memory_order_relaxed);
    for (size_t i = 0; i < STEPS && atomic_load_explicit(&peak, memory_order_relaxed) < HOPELESS;
         i++) {
        const size_t index = (size_t)rand_r(&seed) % TABLE_SIZE;
        if (rand_r(&seed) % STORE_ODDS == 0) {
            (*store)(index, new_entry());
        } else {
            ARC_AUTO const struct entry *entry = arc_array_get(table, index);
            REQUIRE(entry->payload[index] == 1);
        }
    }
}

static size_t peak_entries(store_fn *store)
{
    atomic_store_explicit(&peak, 0, memory_order_relaxed);
    table = arc_new_array(TABLE_SIZE);
    for (size_t i = 0; i < TABLE_SIZE; i++)
        store_plainly(i, new_entry());
    run_on_racing_threads(use_table, &store);
    arc_release(table);
    const size_t most = atomic_load_explicit(&peak, memory_order_relaxed);
    print_message("peak of %.2f times the table\n", (double)most / TABLE_SIZE);
    return most;
}

TEST(a_busy_table_never_doubles)
{
    assert_in_range(peak_entries(store_plainly), TABLE_SIZE, 2 * TABLE_SIZE - 1);
}

TEST(a_table_stored_to_with_a_budget_of_zero_never_doubles)
{
    assert_in_range(peak_entries(store_under_lock), TABLE_SIZE, 2 * TABLE_SIZE - 1);
}

TEST(a_table_stored_to_with_a_budget_of_zero_beside_the_reclaimer_never_doubles)
{
    assert_true(arc_reclaimer_start(100));
    const size_t most = peak_entries(store_under_lock);
    arc_reclaimer_stop();
    assert_in_range(most, TABLE_SIZE, 2 * TABLE_SIZE - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
#ifdef __linux__
        CASE(a_weak_target_of_four_words_costs_under_100_bytes), /* first: no pages to reuse */
        CASE(a_thread_with_a_few_small_objects_of_many_sizes_stays_small),
        CASE(a_huge_over_aligned_object_is_zeroed_without_being_touched),
#endif
        CASE(a_busy_table_never_doubles),
        CASE(a_table_stored_to_with_a_budget_of_zero_never_doubles),
        CASE(a_table_stored_to_with_a_budget_of_zero_beside_the_reclaimer_never_doubles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
