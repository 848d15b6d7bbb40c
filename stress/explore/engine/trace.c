#include "engine/trace.h"

#include "engine/running.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    KEPT_STEPS = 1 << 13,
    ADDRESS_SIZE = 20
};

extern const char __executable_start[];

bool tracing;

static struct step {
    const char *name;
    unsigned thread;
    struct operation operation;
    uint64_t value;
} steps[KEPT_STEPS];
static size_t step_count;

void trace_operation(const char *name, struct operation operation, uint64_t value)
{
    if (tracing)
        steps[step_count++ % KEPT_STEPS] = (struct step){name, running_thread, operation, value};
}

void trace_event(const char *event, const void *site)
{
    trace_operation(event, (struct operation){.site = site}, 0);
}

/* Its output has two lines, a function and a place, for each step. The command holds only numbers.
 */
static FILE *look_up_sites(size_t first)
{
    static char command[128 + KEPT_STEPS * ADDRESS_SIZE];
    int length = sprintf(command, "addr2line 2>/dev/null -fse /proc/%ld/exe", (long)getpid());
    for (size_t i = first; i < step_count; i++) {
        const char *site = steps[i % KEPT_STEPS].operation.site;
        length += sprintf(command + length, " %tx", site ? site - 1 - __executable_start : 0);
    }
    return popen(command, "r"); /* NOLINT(cert-env33-c) */
}

static void print_site(FILE *sites, bool wanted)
{
    char line[256];
    for (int part = 0; part < 2 && sites && fgets(line, sizeof line, sites); part++) {
        if (wanted)
            printf("  %.*s", (int)strcspn(line, " \n"), line);
    }
    putchar('\n');
}

void trace_print(size_t most)
{
    static const char *const orders[] = {"relaxed", "consume", "acquire",
                                         "release", "acq_rel", "seq_cst"};
    most = most < KEPT_STEPS ? most : KEPT_STEPS;
    size_t first = step_count > most ? step_count - most : 0;
    if (first > 0)
        printf("(%zu earlier steps left out)\n", first);
    FILE *sites = step_count > 0 ? look_up_sites(first) : NULL;
    for (size_t i = first; i < step_count; i++) {
        const struct step *step = &steps[i % KEPT_STEPS];
        printf("%-4s %s", thread_name(step->thread), step->name);
        if (step->operation.address)
            printf(" %#" PRIx64 " at %#" PRIxPTR, step->value, step->operation.address);
        if (step->operation.size)
            printf(" %s", orders[step->operation.order]);
        print_site(sites, step->operation.site != NULL);
    }
    if (sites)
        pclose(sites);
    step_count = 0;
}
