/* What a destructor may do with its own object, and what happens if it does more. */
#include "support.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    REPEATS = 300 /* more than the process may fence for at once, so that some stores queue */
};

typedef void destructor_fn(struct probe *self);

static arc_slot slot;

static void release_in_batch(void *object)
{
    arc_batch_begin();
    arc_release(object);
    arc_batch_end();
}

static void release_within_budget(void *object)
{
    arc_set_budget(1);
    arc_release(object);
    arc_set_budget(ARC_UNLIMITED);
}

static void release_by_store(void *object)
{
    arc_slot own = {0};
    arc_slot_give(&own, object);
    arc_slot_store(&own, NULL);
}

static void release_by_owner(void *object)
{
    arc_pool *pool = arc_new_pool();
    REQUIRE(arc_pool_give(pool, object) == object);
    arc_release(pool);
}

/* A probe aborts if it is destroyed twice. */
static void assert_dies_once_however_released(destructor_fn *destructor, size_t repeats)
{
    task_fn *const ways[] = {release_object, release_in_batch, release_within_budget,
                             release_by_store, release_by_owner};
    for (size_t way = 0; way < LENGTH_OF(ways); way++) {
        forget_deaths();
        for (size_t i = 0; i < repeats; i++)
            ways[way](new_probe_calling(destructor, NULL));
        arc_flush();
        assert_int_equal(deaths(), repeats);
    }
}

static void assert_destructor_may(destructor_fn *destructor, size_t repeats)
{
    static struct reader reader;
    static struct sleeper sleeper;
    assert_dies_once_however_released(destructor, repeats);

    arc_slot_give(&reader.slot, new_probe(0));
    sleeper_start(&sleeper, reader_borrow, &reader);
    assert_dies_once_however_released(destructor, repeats);
    sleeper_finish(&sleeper, reader_end);
    arc_slot_store(&reader.slot, NULL);
}

static void retain_and_release(struct probe *self)
{
    for (size_t i = 0; i < 2; i++) {
        REQUIRE(arc_retain(self) == self && arc_retain(self) == self);
        arc_release(self);
        arc_release(self);
    }
}

TEST(a_destructor_may_retain_and_release_its_object)
{
    assert_destructor_may(retain_and_release, REPEATS);
}

static void use_in_batch(struct probe *self)
{
    arc_batch_begin();
    retain_and_release(self);
    arc_batch_end();
}

TEST(a_destructor_may_use_its_object_in_a_batch_of_its_own)
{
    assert_destructor_may(use_in_batch, REPEATS);
}

TEST(a_destructor_may_use_its_object_while_its_callers_batch_is_open)
{
    arc_batch_begin();
    assert_destructor_may(retain_and_release, REPEATS);
    arc_batch_end();
}

static void put_in_vector(struct probe *self)
{
    ARC_AUTO arc_value *vector = arc_new_vector3(self, self, self);
    REQUIRE(arc_vector3_peek(vector, 2) == self);
}

TEST(a_destructor_may_put_its_object_in_a_temporary_vector)
{
    assert_destructor_may(put_in_vector, REPEATS);
}

static void put_in_array(struct probe *self)
{
    ARC_AUTO arc_value *array = arc_new_array(1);
    REQUIRE(arc_array_set(array, 0, self) && arc_array_push(array, self));
    ARC_AUTO void *element = arc_array_get(array, 1);
    REQUIRE(element == self);
}

TEST(a_destructor_may_put_its_object_in_a_temporary_array)
{
    assert_destructor_may(put_in_array, REPEATS);
}

static void pass_through_slot(struct probe *self)
{
    arc_slot_store(&slot, self);
    ARC_AUTO void *loaded = arc_slot_load(&slot);
    REQUIRE(loaded == self);
    arc_slot_store(&slot, NULL);
}

TEST(a_destructor_may_store_its_object_in_a_slot_that_it_empties_again)
{
    assert_destructor_may(pass_through_slot, REPEATS);
}

static void use_and_release(void *object)
{
    retain_and_release(object);
    arc_release(object);
}

static void lend_to_thread(struct probe *self)
{
    run_on_thread(use_and_release, arc_retain(self));
}

TEST(a_destructor_may_hand_its_object_to_a_thread_that_it_joins)
{
    assert_destructor_may(lend_to_thread, 3);
}

static void point_weakly(struct probe *self)
{
    arc_weak weak = {0};
    REQUIRE(arc_weak_store(&weak, self));
    REQUIRE(arc_weak_load(&weak) == NULL);
    ARC_AUTO void *retained = arc_retain(self);
    REQUIRE(arc_weak_load(&weak) == NULL);
    REQUIRE(arc_weak_store(&weak, NULL));
}

TEST(a_weak_reference_stored_to_a_dying_object_reads_null)
{
    assert_destructor_may(point_weakly, REPEATS);
}

static void load_weakly_while_retained(struct probe *self)
{
    ARC_AUTO void *retained = arc_retain(self);
    REQUIRE(arc_weak_load(self->context) == NULL);
}

TEST(a_retain_in_a_destructor_does_not_revive_older_weak_references)
{
    arc_weak weak = {0};
    struct probe *probe = new_probe_calling(load_weakly_while_retained, &weak);
    assert_true(arc_weak_store(&weak, probe));
    arc_release(probe);
    assert_int_equal(deaths(), 1);
    assert_true(arc_weak_store(&weak, NULL));
}

static void count_self(struct probe *self)
{
    REQUIRE(arc_count(self) == 0);
    retain_and_release(self);
    REQUIRE(arc_count(self) == 0);
}

TEST(the_count_of_a_dying_object_is_zero)
{
    assert_destructor_may(count_self, 1);
}

static _Noreturn void die_in_child(task_fn *release, destructor_fn *destructor, int error_output)
{
    const struct rlimit no_core = {0, 0};
    if (setrlimit(RLIMIT_CORE, &no_core) != 0 || dup2(error_output, STDERR_FILENO) < 0)
        _exit(EXIT_FAILURE);
    release(new_probe_calling(destructor, NULL));
    _exit(EXIT_SUCCESS);
}

static void assert_aborts_saying(task_fn *release, destructor_fn *destructor, const char *words)
{
    FILE *output = tmpfile();
    assert_non_null(output);
    assert_int_equal(fflush(NULL), 0);
    const pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0)
        die_in_child(release, destructor, fileno(output));

    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    char message[1024] = {0};
    assert_int_equal(fseek(output, 0, SEEK_SET), 0);
    const size_t length = fread(message, 1, sizeof message - 1, output);
    assert_int_equal(fclose(output), 0);

    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    const char *start = length > 0 ? strstr(message, "libarc: ") : NULL;
    if (!start || !strstr(start, words))
        fail_msg("expected \"%s\" from libarc, and got: %s", words, message);
}

static void keep_reference(struct probe *self)
{
    arc_retain(self);
}

static void keep_in_slot(struct probe *self)
{
    arc_slot_store(&slot, self);
}

static void keep_in_vector(struct probe *self)
{
    arc_slot_give(&slot, arc_new_vector3(self, self, self));
}

TEST(a_reference_that_outlives_the_destructor_aborts_with_a_message)
{
    destructor_fn *const mistakes[] = {keep_reference, keep_in_slot, keep_in_vector};
    task_fn *const ways[] = {release_object, release_in_batch, release_by_store, release_by_owner};
    for (size_t mistake = 0; mistake < LENGTH_OF(mistakes); mistake++) {
        for (size_t way = 0; way < LENGTH_OF(ways); way++)
            assert_aborts_saying(ways[way], mistakes[mistake], "outlives");
    }
}

static void release_self(struct probe *self)
{
    arc_release(self);
}

TEST(releasing_a_dying_object_too_often_aborts_with_a_message)
{
    assert_aborts_saying(release_object, release_self, "release");
}

static void borrow_self(struct probe *self)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    arc_slot_store(&slot, self);
    REQUIRE(arc_slot_borrow(&slot, &guard) == self);
    arc_slot_store(&slot, NULL);
}

TEST(destructor_may_borrow_its_object_from_a_slot)
{
    assert_dies_once_however_released(borrow_self, 3);
}

static void pass_self_through_queues(struct probe *self)
{
    arc_slot_store(&slot, self);
    arc_slot_store(&slot, NULL);
    arc_release_later(arc_retain(self));
}

static void flush_all_until_told(void *must_stop)
{
    while (!atomic_load((atomic_bool *)must_stop))
        arc_flush_all();
}

TEST(no_other_thread_takes_the_release_of_an_object_that_its_destructor_queued)
{
    atomic_bool must_stop = false;
    struct thread thread;
    thread_start(&thread, flush_all_until_told, &must_stop);
    for (size_t i = 0; i < 20000; i++)
        arc_release(new_probe_calling(pass_self_through_queues, NULL));
    atomic_store(&must_stop, true);
    thread_join(&thread);
    assert_int_equal(deaths(), 20000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_destructor_may_retain_and_release_its_object),
        CASE(a_destructor_may_use_its_object_in_a_batch_of_its_own),
        CASE(a_destructor_may_use_its_object_while_its_callers_batch_is_open),
        CASE(a_destructor_may_put_its_object_in_a_temporary_vector),
        CASE(a_destructor_may_put_its_object_in_a_temporary_array),
        CASE(a_destructor_may_store_its_object_in_a_slot_that_it_empties_again),
        CASE(a_destructor_may_hand_its_object_to_a_thread_that_it_joins),
        CASE(a_weak_reference_stored_to_a_dying_object_reads_null),
        CASE(a_retain_in_a_destructor_does_not_revive_older_weak_references),
        CASE(the_count_of_a_dying_object_is_zero),
        CASE(a_reference_that_outlives_the_destructor_aborts_with_a_message),
        CASE(releasing_a_dying_object_too_often_aborts_with_a_message),
        CASE(destructor_may_borrow_its_object_from_a_slot),
        CASE(no_other_thread_takes_the_release_of_an_object_that_its_destructor_queued),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
