#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* What an earlier, failed test leaked must not fail the ones after it. */
static size_t alive_at_start;

int start_afresh(void **state)
{
    (void)state;
    alive_at_start = arc_live_objects();
    forget_deaths();
    return 0;
}

int expect_nothing_alive(void **state)
{
    (void)state;
    arc_flush_all();
    assert_int_equal(arc_live_objects(), alive_at_start);
    assert_int_equal(arc_queued_releases(), 0);
    return 0;
}

bool holds_in_child(bool (*check)(void))
{
    /* A child that calls exit() would print the parent's buffered output again. */
    REQUIRE(fflush(NULL) == 0);
    const pid_t child = fork();
    REQUIRE(child >= 0);
    if (child == 0)
        _exit(check() ? EXIT_SUCCESS : EXIT_FAILURE);

    int status = 0;
    REQUIRE(waitpid(child, &status, 0) == child);
    return WIFEXITED(status) && WEXITSTATUS(status) == EXIT_SUCCESS;
}

bool is_filled_with(const void *bytes, size_t size, unsigned char value)
{
    const unsigned char *byte = bytes;
    for (size_t i = 0; i < size; i++) {
        if (byte[i] != value)
            return false;
    }
    return true;
}

size_t resident_bytes(void)
{
    char line[128];
    FILE *file = fopen("/proc/self/statm", "r");
    REQUIRE(file && fgets(line, sizeof line, file));
    REQUIRE(fclose(file) == 0);
    char *second_field;
    (void)strtoul(line, &second_field, 10);
    return strtoul(second_field, NULL, 10) * (size_t)sysconf(_SC_PAGESIZE);
}
