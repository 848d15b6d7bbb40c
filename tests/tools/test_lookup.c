/* platform/tools.c, compiled as for a system without ELF's undefined weak symbols. */
#include "platform/tools.h"
#include "support.h"

#include <dlfcn.h>

static void *runtime;

/* Too late for a weak symbol to be bound to it, but before the library looks. */
__attribute__((constructor(101))) static void load_runtime(void)
{
    runtime = dlopen(RUNTIME, RTLD_NOW | RTLD_GLOBAL);
}

TEST(sanitizers_are_found_without_weak_symbols)
{
    assert_non_null(runtime);
    assert_true(arc_tools_include_sanitizer());
    size_t count = 0;
    arc_tsan_release(&count);
    assert_int_equal(count, 1);
    arc_tsan_acquire(&count);
    assert_int_equal(count, 0);
    arc_tools_add_roots(&count, sizeof count);
    assert_int_equal(count, sizeof count);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(sanitizers_are_found_without_weak_symbols)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
