/* A sandbox that refuses membarrier once objects are hot. Each test filters its own child. */
#include "heat.h"
#include "workout.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

static void refuse_membarrier(void)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_membarrier, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    const struct sock_fprog filter = {LENGTH_OF(steps), steps};
    REQUIRE(prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) == 0);
    REQUIRE(prctl(PR_SET_SECCOMP, (long)SECCOMP_MODE_FILTER, &filter) == 0);
}

static void heat_and_hold(void *object)
{
    heat(object);
    arc_retain(object);
}

static void release_the_last(void *object)
{
    REQUIRE(deaths() == 0);
    arc_release(object);
    REQUIRE(deaths() == 1);
}

static void release_before_the_user_wakes(task_fn *before_sleep, task_fn *after_sleep)
{
    struct probe *probe = new_probe(0);
    struct sleeper user;
    sleeper_start(&user, before_sleep, probe);
    REQUIRE(is_hot(probe) == promotes());
    refuse_membarrier();
    arc_release(probe);
    sleeper_finish(&user, after_sleep);
    REQUIRE(deaths() == 1 && arc_live_objects() == 0);
}

CHILD_TEST(a_local_reference_keeps_its_object_until_it_is_released)
{
    release_before_the_user_wakes(heat_and_hold, release_the_last);
}

CHILD_TEST(an_unheld_object_dies_by_the_time_its_user_exits)
{
    release_before_the_user_wakes(heat, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_local_reference_keeps_its_object_until_it_is_released),
        cmocka_unit_test(an_unheld_object_dies_by_the_time_its_user_exits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
