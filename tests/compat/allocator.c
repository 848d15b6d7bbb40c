#include "check.h"

static atomic_size_t bytes_out;

static void *allocate(void *context, size_t size, size_t align)
{
    CHECK(context == &bytes_out);
    void *block;
    if (posix_memalign(&block, align < sizeof block ? sizeof block : align, size) != 0)
        return NULL;
    bytes_out += size;
    return memset(block, 0xa5, size);
}

static void deallocate(void *context, void *block, size_t size, size_t align)
{
    CHECK(context == &bytes_out && (uintptr_t)block % align == 0);
    bytes_out -= size;
    free(block);
}

static void objects_come_from_an_allocator_set_before_the_first(void)
{
    const arc_allocator allocator = {allocate, deallocate, &bytes_out};
    CHECK_FAILS(arc_set_allocator(NULL), EINVAL);
    CHECK(arc_set_allocator(&allocator));
    char *bytes = made(arc_alloc(100, NULL));
    CHECK(bytes_out >= 100 && bytes[99] == 0);
    CHECK_FAILS(arc_set_allocator(&allocator), EBUSY);
    arc_release(bytes);
    arc_trim();
    CHECK(bytes_out == 0);
}

int main(void)
{
    RUN(objects_come_from_an_allocator_set_before_the_first);
}
