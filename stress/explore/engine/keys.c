#include "engine/keys.h"

#include "engine/running.h"

#include <errno.h>
#include <pthread.h>

static struct keys {
    bool denies_records;
    void (*key_destructor)(void *value);
    void *key_values[THREADS];
} state;

void keys_reset(void)
{
    state = (struct keys){0};
}

int __wrap_pthread_key_create(pthread_key_t *key, void (*destructor)(void *))
{
    *key = 0;
    state.key_destructor = destructor;
    return 0;
}

void explore_deny_records(void)
{
    state.denies_records = true;
}

int __wrap_pthread_setspecific(pthread_key_t key, void *value)
{
    (void)key;
    if (state.denies_records)
        return ENOMEM;
    state.key_values[running_thread] = value;
    return 0;
}

void keys_exit_thread(void)
{
    for (void *value; (value = state.key_values[running_thread]) != NULL;) {
        state.key_values[running_thread] = NULL;
        state.key_destructor(value);
    }
}
