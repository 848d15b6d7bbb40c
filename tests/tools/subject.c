#include "subject.h"

#include <string.h>

const char *scenario_argument = "";

/* A leak checker takes whatever a scenario left on the stack for references. */
static __attribute__((noinline, no_sanitize_address)) void wipe_stack(void)
{
    volatile char bytes[1 << 15];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = 0;
}

int main(int argc, char **argv)
{
    const struct scenario *const lists[] = {sharing_scenarios, container_scenarios,
                                            memory_scenarios, leak_scenarios, misuse_scenarios};
    if (argc > 2)
        scenario_argument = argv[2];
    for (size_t i = 0; argc > 1 && i < LENGTH_OF(lists); i++) {
        for (const struct scenario *scenario = lists[i]; scenario->name; scenario++) {
            if (strcmp(scenario->name, argv[1]) == 0) {
                scenario->run();
                wipe_stack();
                return 0;
            }
        }
    }
    (void)fputs("Usage: subject SCENARIO [ARGUMENT]\n", stderr);
    return 2;
}
