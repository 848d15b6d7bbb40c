/*
 * Workers take orders from a shared stack and price them with a configuration that the main thread
 * keeps replacing. There is no lock, and no thread has to know when the others are done with an
 * object. The program checks its own results.
 */
#include <arc.h>

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WORKER_COUNT = 4,
    JOB_COUNT = 400000,
    JOBS_PER_CONFIG = 100,
    UNIT_PRICE = 100
};

/* Never changed once published, so its two shares always add up to UNIT_PRICE. */
struct config {
    size_t version;
    size_t customer_share;
    size_t discount_share;
};

struct job {
    size_t units;
    ARC_SLOT_OF(struct job) next;
};

/* Private to its worker until that is joined. */
struct worker {
    pthread_t thread;
    size_t jobs_done;
    size_t versions_seen;
    size_t last_version;
    size_t charged;
    size_t discounted;
};

static ARC_SLOT_OF(const struct config) current_config;
static ARC_SLOT_OF(struct job) pending_jobs;
static atomic_bool all_jobs_posted;
static atomic_size_t configs_destroyed;

static void config_destroy(void *object)
{
    /* A worker that could still read this configuration would now get the totals wrong. */
    *(struct config *)object = (struct config){0};
    atomic_fetch_add_explicit(&configs_destroyed, 1, memory_order_relaxed);
}

static const arc_type config_type = {
    .name = "config",
    .size = sizeof(struct config),
    .destroy = config_destroy,
};

/* A declared field is released with its owner, so a job needs no destructor. */
static const arc_type job_type = {
    .name = "job",
    .size = sizeof(struct job),
    .fields = ARC_FIELDS(ARC_SLOT(struct job, next)),
};

static void require(bool condition, const char *problem)
{
    if (!condition) {
        fprintf(stderr, "workers: %s\n", problem);
        exit(EXIT_FAILURE);
    }
}

static void publish_config(size_t version)
{
    struct config *config = arc_new(&config_type);
    require(config != NULL, "out of memory");
    config->version = version;
    config->discount_share = version % 25;
    config->customer_share = UNIT_PRICE - config->discount_share;
    /* The slot takes our reference. The old configuration outlives its last reader. */
    ARC_GIVE(&current_config, config);
}

/* Makes the stack's new top. It is called again if another thread changes the stack meanwhile. */
static void *new_job_above(void *units, void *top)
{
    struct job *job = arc_new(&job_type);
    if (job) {
        job->units = *(const size_t *)units;
        ARC_STORE(&job->next, top);
    }
    return job;
}

static void post_job(size_t units)
{
    require(arc_slot_update(&pending_jobs.slot, new_job_above, &units), "out of memory");
}

/* The caller owns the result, which is NULL if no job is waiting. */
static struct job *take_job(void)
{
    for (;;) {
        /* While we hold `top` its address cannot be reused, so there is no ABA problem. */
        ARC_AUTO struct job *top = ARC_LOAD(&pending_jobs);
        if (!top)
            return NULL;
        ARC_AUTO struct job *next = ARC_LOAD(&top->next);
        if (arc_slot_compare_exchange(&pending_jobs.slot, top, next))
            return arc_retain(top);
    }
}

static void price_job(struct worker *worker, const struct job *job)
{
    /* A borrow leaves the count alone, so readers do not slow each other down. */
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct config *config = ARC_BORROW(&current_config, &guard);

    require(config->version >= worker->last_version, "an old configuration came back");
    if (config->version != worker->last_version)
        worker->versions_seen++;
    worker->last_version = config->version;
    worker->charged += job->units * config->customer_share;
    worker->discounted += job->units * config->discount_share;
    worker->jobs_done++;
}

static void *work(void *worker)
{
    for (;;) {
        /* Acquire: pairs with the release in post_all_jobs(), so that no last job is missed. */
        const bool closing = atomic_load_explicit(&all_jobs_posted, memory_order_acquire);
        ARC_AUTO struct job *job = take_job();
        if (job)
            price_job(worker, job);
        else if (closing)
            return NULL;
        else
            sched_yield();
    }
}

/* Returns how many units were ordered. */
static size_t post_all_jobs(size_t *version)
{
    size_t ordered = 0;
    for (size_t posted = 1; posted <= JOB_COUNT; posted++) {
        const size_t units = 1 + posted % 9;
        post_job(units);
        ordered += units;
        if (posted % JOBS_PER_CONFIG == 0) {
            publish_config(++*version);
            sched_yield(); /* Lets the workers in, where they outnumber the cores. */
        }
    }
    /* Release: pairs with the acquire in work(). */
    atomic_store_explicit(&all_jobs_posted, true, memory_order_release);
    return ordered;
}

int main(void)
{
    printf("libarc %s: %d workers price %d jobs while their configuration keeps being replaced\n",
           arc_version(), WORKER_COUNT, JOB_COUNT);

    size_t version = 1;
    publish_config(version);
    struct worker workers[WORKER_COUNT] = {0};
    for (size_t i = 0; i < WORKER_COUNT; i++) {
        const int error = pthread_create(&workers[i].thread, NULL, work, &workers[i]);
        require(error == 0, "cannot start a thread");
    }
    const size_t ordered = post_all_jobs(&version);

    size_t jobs_done = 0;
    size_t accounted = 0;
    for (size_t i = 0; i < WORKER_COUNT; i++) {
        const struct worker *worker = &workers[i];
        require(pthread_join(worker->thread, NULL) == 0, "cannot join a thread");
        printf("  worker %zu: %6zu jobs under %4zu configurations\n", i + 1, worker->jobs_done,
               worker->versions_seen);
        jobs_done += worker->jobs_done;
        accounted += worker->charged + worker->discounted;
    }

    ARC_STORE(&current_config, NULL);

    const size_t destroyed = atomic_load_explicit(&configs_destroyed, memory_order_relaxed);
    printf("jobs:           %d posted, %zu done\n", JOB_COUNT, jobs_done);
    printf("value:          %zu ordered, %zu charged or discounted\n", ordered * UNIT_PRICE,
           accounted);
    printf("configurations: %zu published, %zu destroyed\n", version, destroyed);
    printf("objects alive:  %zu\n", arc_live_objects());

    require(jobs_done == JOB_COUNT, "a job was lost or done twice");
    require(accounted == ordered * UNIT_PRICE, "a worker read a broken configuration");
    require(destroyed == version, "a configuration was not destroyed exactly once");
    require(arc_live_objects() == 0, "objects leaked");
    return EXIT_SUCCESS;
}
