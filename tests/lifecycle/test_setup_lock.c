/*
 * Calls that use malloc are made under no lock that fork takes. Each is wrapped to fork, which
 * would wait for ever for such a lock.
 */
#include "support.h"

#include "platform/settings.h"

void __real_arc_settings_read(void);
void __wrap_arc_settings_read(void);
int __wrap_atexit(void (*handler)(void));
void __wrap_arc_os_trim_malloc(void);

static size_t forks;

static bool succeed(void)
{
    return true;
}

static void fork_and_count(void)
{
    REQUIRE(holds_in_child(succeed));
    forks++;
}

/* The library calls atexit only where it finds a leak checker. */
void __wrap_arc_settings_read(void)
{
    __real_arc_settings_read();
    arc_settings.tools = true;
}

int __wrap_atexit(void (*handler)(void))
{
    (void)handler;
    fork_and_count();
    return 0;
}

void __wrap_arc_os_trim_malloc(void)
{
    fork_and_count();
}

TEST(fork_does_not_wait_for_atexit_in_the_first_call)
{
    forks = 0;
    arc_flush();
    assert_int_equal(forks, 1);
}

TEST(fork_does_not_wait_for_a_trim_of_malloc)
{
    forks = 0;
    arc_trim();
    assert_true(forks > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fork_does_not_wait_for_atexit_in_the_first_call),
        cmocka_unit_test(fork_does_not_wait_for_a_trim_of_malloc),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
