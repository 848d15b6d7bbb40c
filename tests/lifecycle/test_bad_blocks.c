/* A user's allocator returns a block that the library cannot use. */
#include "support.h"

#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static void *return_context(void *context, size_t size, size_t align)
{
    (void)size;
    (void)align;
    return context;
}

static void keep_block(void *context, void *block, size_t size, size_t align)
{
    (void)context;
    (void)block;
    (void)size;
    (void)align;
}

static void assert_block_aborts_saying(void *block, const char *cause)
{
    FILE *errors = tmpfile();
    assert_non_null(errors);
    const pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        REQUIRE(signal(SIGSEGV, SIG_DFL) != SIG_ERR && dup2(fileno(errors), STDERR_FILENO) >= 0);
        REQUIRE(arc_set_allocator(&(arc_allocator){return_context, keep_block, block}));
        _exit(arc_alloc(64, NULL) == NULL);
    }
    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    char message[1024] = {0};
    assert_true(pread(fileno(errors), message, sizeof message - 1, 0) > 0);
    assert_int_equal(fclose(errors), 0);
    assert_non_null(strstr(message, "arc_set_allocator"));
    assert_non_null(strstr(message, cause));
}

TEST(misaligned_block_is_named_at_once)
{
    static _Alignas(16) char memory[256];
    assert_block_aborts_saying(memory + 8, "not aligned to the 16 bytes");
}

TEST(block_beyond_48_bits_is_named_at_once)
{
    const uintptr_t limit = (uintptr_t)1 << 48;
    assert_block_aborts_saying((void *)limit, "do not fit in 48 bits");
    assert_block_aborts_saying((void *)(limit - 16), "do not fit in 48 bits");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(misaligned_block_is_named_at_once),
        CASE(block_beyond_48_bits_is_named_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
