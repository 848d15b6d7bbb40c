/* Runs under ARC_DEBUG=check,leaks. */
#include "check.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static char report[4096];
static void *volatile held;

static int status_of(void (*body)(void))
{
    FILE *log = made(tmpfile());
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        CHECK(setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}) == 0);
        CHECK(dup2(fileno(log), STDERR_FILENO) >= 0);
        body();
        exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child);
    rewind(log);
    report[fread(report, 1, sizeof report - 1, log)] = '\0';
    fclose(log);
    return status;
}

static void release_twice(void)
{
    void *object = counted();
    arc_release(object);
    arc_release(object);
}

static void leak(void)
{
    static const arc_type type = {.name = "forgotten", .size = 8};
    held = made(arc_new(&type));
}

static void behave(void)
{
    arc_slot slot = {NULL};
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    arc_slot_give(&slot, counted());
    void *object = arc_slot_borrow(&slot, &guard);
    arc_slot_store(&slot, NULL);
    arc_release(arc_retain(object));
}

static void check_catches_a_dead_object(void)
{
    int status = status_of(release_twice);
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT && report[0]);
}

static void leaks_are_listed_and_leave_the_exit_status(void)
{
    CHECK(status_of(leak) == 0 && strstr(report, "forgotten"));
}

static void a_correct_program_gets_no_report(void)
{
    CHECK(status_of(behave) == 0 && !strstr(report, "libarc"));
}

int main(void)
{
    RUN(check_catches_a_dead_object);
    RUN(leaks_are_listed_and_leave_the_exit_status);
    RUN(a_correct_program_gets_no_report);
}
