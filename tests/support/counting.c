#include "counting.h"

#include <stdlib.h>
#include <string.h>

/* Kept just before each block. */
struct receipt {
    void *start;
    size_t size;
    size_t align;
};

atomic_size_t bytes_out;
size_t refusal_countdown;

static void *allocate(void *context, size_t size, size_t align)
{
    REQUIRE(context == &bytes_out && align > 0 && (align & (align - 1)) == 0);
    errno = EIO; /* The library must not let this through. */
    if (refusal_countdown > 0 && --refusal_countdown == 0)
        return NULL;
    char *start = malloc(sizeof(struct receipt) + align + size);
    REQUIRE(start != NULL);
    const size_t padding = -((uintptr_t)start + sizeof(struct receipt)) & (align - 1);
    char *block = start + padding + sizeof(struct receipt);
    const struct receipt receipt = {start, size, align};
    memcpy(start + padding, &receipt, sizeof receipt);
    atomic_fetch_add_explicit(&bytes_out, size, memory_order_relaxed);
    return memset(block, 0xa5, size);
}

static void deallocate(void *context, void *block, size_t size, size_t align)
{
    struct receipt receipt;
    memcpy(&receipt, (char *)block - sizeof receipt, sizeof receipt);
    REQUIRE(context == &bytes_out && size == receipt.size && align == receipt.align);
    atomic_fetch_sub_explicit(&bytes_out, size, memory_order_relaxed);
    free(receipt.start);
    errno = EIO;
}

const arc_allocator counting = {allocate, deallocate, &bytes_out};

int install_allocator(void **state)
{
    (void)state;
    arc_allocator copy = counting;
    assert_true(arc_set_allocator(&copy));
    memset(&copy, 0, sizeof copy);
    return 0;
}

int expect_all_returned(void **state)
{
    expect_nothing_alive(state);
    assert_int_equal(bytes_out, 0);
    return 0;
}
