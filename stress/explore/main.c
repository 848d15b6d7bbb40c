/* arc-explore: runs scenarios on the library's real code, under many schedules and weak memory. */
#include "engine/memory.h"
#include "engine/run.h"
#include "engine/running.h"
#include "engine/scheduler.h"
#include "engine/system.h"
#include "engine/trace.h"

#include <arc.h>
#include <errno.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEFAULT_SCHEDULES = 2000,
    SHORT_TRACE = 60
};

/* Each is a list; the last is NULL. */
extern const struct scenario *const scenario_lists[];

static const char usage[] =
    "Usage: arc-explore [OPTION...] [SCENARIO...]\n"
    "Runs each scenario (default: all; patterns such as 'weak_*' work) under many schedules.\n"
    "  --schedules N  how many for each scenario (default 2000)\n"
    "  --seed N       the first schedule's seed; the others follow it (default 1)\n"
    "  --replay N     run that one seed and print every step\n"
    "  --list         name the scenarios\n";

static struct {
    uint64_t schedules;
    uint64_t seed;
    bool replay;
    bool list;
} options = {.schedules = DEFAULT_SCHEDULES, .seed = 1};

static const struct scenario *current;

/* Not exit(): that would run the library's instrumented exit handler outside any schedule. */
static _Noreturn void quit(int status)
{
    fflush(NULL);
    _Exit(status);
}

static void *allocate(void *context, size_t size, size_t align)
{
    (void)context;
    return system_allocate(size, align);
}

static void deallocate(void *context, void *block, size_t size, size_t align)
{
    (void)context, (void)size, (void)align;
    system_free(block);
}

static void play_scenario(void)
{
    if (!current->uses_pages)
        EXPECT(arc_set_allocator(&(arc_allocator){allocate, deallocate, NULL}));
    if (current->set_up)
        current->set_up();
    run_threads(current);
    if (current->tear_down)
        current->tear_down();
    arc_flush();
    bool blocks_leaked = !current->keeps_ledger && memory_blocks_in_use() != 0;
    if (arc_live_objects() != 0 || arc_queued_releases() != 0 || blocks_leaked)
        explore_fail("leak: %zu objects, %zu queued releases and %zu blocks are left",
                     arc_live_objects(), arc_queued_releases(), memory_blocks_in_use());
}

static void fail_on_signal(int number)
{
    explore_fail("crash: signal %d in %s", number, thread_name(running_thread));
}

static bool explore(const char *program)
{
    for (uint64_t seed = options.seed; seed - options.seed < options.schedules; seed++) {
        tracing = options.replay;
        const char *failure = run_schedule(seed, play_scenario);
        if (failure && !tracing) {
            tracing = true;
            failure = run_schedule(seed, play_scenario);
            failure = failure ? failure : "it failed, but not when it was run again";
        }
        trace_print(options.replay ? SIZE_MAX : SHORT_TRACE);
        if (failure) {
            printf("FAILED %s: %s\nTo replay it: %s --replay %" PRIu64 " %s\n", current->name,
                   failure, program, seed, current->name);
            return false;
        }
    }
    printf("ok %s\n", current->name);
    return true;
}

static _Noreturn __attribute__((format(printf, 1, 2))) void refuse(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("arc-explore: ", stderr);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fprintf(stderr, "\n%s", usage);
    quit(2);
}

static uint64_t number_after(char *const *option)
{
    const char *text = option[1];
    char *end = NULL;
    errno = 0;
    uint64_t number = text && *text >= '0' && *text <= '9' ? strtoull(text, &end, 10) : 0;
    if (number == 0 || errno != 0 || *end != '\0')
        refuse("%s needs a whole number above 0", *option);
    return number;
}

/* Returns the arguments that follow the options. */
static char **read_options(char **argument)
{
    for (; *argument && **argument == '-'; argument++) {
        if (strcmp(*argument, "--schedules") == 0) {
            options.schedules = number_after(argument++);
        } else if (strcmp(*argument, "--seed") == 0) {
            options.seed = number_after(argument++);
        } else if (strcmp(*argument, "--replay") == 0) {
            options.seed = number_after(argument++);
            options.replay = true;
        } else if (strcmp(*argument, "--list") == 0) {
            options.list = true;
        } else if (strcmp(*argument, "--help") == 0) {
            fputs(usage, stdout);
            quit(0);
        } else {
            refuse("unknown option");
        }
    }
    if (options.replay)
        options.schedules = 1;
    return argument;
}

/* Returns how many scenarios match. With a `program`, runs them and exits at the first failure. */
static uint64_t visit_matching(const char *pattern, const char *program)
{
    uint64_t count = 0;
    for (const struct scenario *const *list = scenario_lists; *list; list++) {
        for (current = *list; current->name; current++) {
            if (fnmatch(pattern, current->name, 0) != 0)
                continue;
            count++;
            if (!program)
                continue;
            if (options.list)
                puts(current->name);
            else if (!explore(program))
                quit(1);
        }
    }
    return count;
}

static void check_patterns(char *const *pattern)
{
    for (; *pattern; pattern++) {
        if (**pattern == '-')
            refuse("options go before the scenarios");
        if (visit_matching(*pattern, NULL) == 0)
            refuse("no such scenario; see --list");
    }
}

int main(int argc, char **argv)
{
    (void)argc;
    char **patterns = read_options(argv + 1);
    check_patterns(patterns);
    struct sigaction action = {.sa_handler = fail_on_signal, .sa_flags = SA_NODEFER};
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGBUS, &action, NULL);
    sigaction(SIGABRT, &action, NULL);
    uint64_t count = *patterns ? 0 : visit_matching("*", argv[0]);
    for (; *patterns; patterns++)
        count += visit_matching(*patterns, argv[0]);
    if (!options.list)
        printf("%" PRIu64 " schedules of %" PRIu64 " scenarios passed\n", count * options.schedules,
               count);
    quit(0);
}
