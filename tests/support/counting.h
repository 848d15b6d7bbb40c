/* A user's allocator that checks how it is used, counts bytes, and refuses on demand. */
#ifndef TESTS_COUNTING_H
#define TESTS_COUNTING_H

#include "support.h"

#include <stdatomic.h>

extern const arc_allocator counting;
extern atomic_size_t bytes_out;
/* Counts down to the one allocation that is refused. 0 refuses none. */
extern size_t refusal_countdown;

/* The set-up of a group of tests. */
int install_allocator(void **state);
int expect_all_returned(void **state);

/* Like CASE, and fails if any block is still out. */
#define COUNTED_CASE(name) cmocka_unit_test_setup_teardown(name, start_afresh, expect_all_returned)

#endif
