/* What every test program includes: the library, cmocka and the shared helpers. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <arc.h>

#include "probe.h"
#include "threading.h"

#define LENGTH_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Defines a test, without the state argument that cmocka passes and no test here needs. */
#define TEST(name)                                                                                 \
    static void name##_body(void);                                                                 \
    static void name(void **state)                                                                 \
    {                                                                                              \
        (void)state;                                                                               \
        name##_body();                                                                             \
    }                                                                                              \
    static void name##_body(void)

/* Lists a test. It starts with no deaths on record, and fails if it leaves an object alive. */
#define CASE(name) cmocka_unit_test_setup_teardown(name, start_afresh, expect_nothing_alive)

/* The call returns NULL, false or 0, and sets errno to the given error. */
#define assert_fails(call, error) (errno = 0, assert_true(!(call)), assert_int_equal(errno, error))

/* A value that the library never puts in errno. */
enum {
    UNTOUCHED_ERRNO = EDOM
};

#define assert_keeps_errno(call)                                                                   \
    (errno = UNTOUCHED_ERRNO, (void)(call), assert_int_equal(errno, UNTOUCHED_ERRNO))

int start_afresh(void **state);
int expect_nothing_alive(void **state);

/* True if the check returned true in a forked child, or made that child exit with status 0. */
bool holds_in_child(bool (*check)(void));

bool is_filled_with(const void *bytes, size_t size, unsigned char value);

/* Of the whole process. Linux only. */
size_t resident_bytes(void);

#endif
