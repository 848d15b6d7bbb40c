/*
 * A mixer thread that must never pause to destroy anything. With a budget of 0 its stores and
 * releases only queue the work, and the reclaimer does it. The program checks its own results.
 */
#include <arc.h>

#include "check.h"

#include <pthread.h>
#include <stdatomic.h>

enum {
    FRAME_COUNT = 10000,
    RECLAIM_PERIOD_MS = 5
};

struct frame {
    float samples[64];
};

static _Thread_local bool is_mixer;
static atomic_size_t frames_destroyed;

/* Stands for slow work, such as closing a file. */
static void destroy_frame(void *frame)
{
    (void)frame;
    check(!is_mixer, "the mixer runs no destructor");
    atomic_fetch_add_explicit(&frames_destroyed, 1, memory_order_relaxed);
}

static const arc_type frame_type = {
    .name = "frame",
    .size = sizeof(struct frame),
    .destroy = destroy_frame,
};

/* Made beforehand, because an allocation may have to ask the system for memory. */
static struct frame *frames[FRAME_COUNT];
static ARC_SLOT_OF(struct frame) now_playing;

static void *mix(void *unused)
{
    (void)unused;
    is_mixer = true;
    arc_set_budget(0);

    for (size_t i = 0; i < FRAME_COUNT; i++) {
        ARC_STORE(&now_playing, frames[i]);
        arc_release(frames[i]);
    }
    ARC_STORE(&now_playing, NULL);

    /* A thread that exits destroys what it still has queued, so let the reclaimer finish first. */
    arc_reclaimer_stop();
    check(atomic_load_explicit(&frames_destroyed, memory_order_relaxed) == FRAME_COUNT,
          "the reclaimer destroys every frame");
    return NULL;
}

int main(void)
{
    for (size_t i = 0; i < FRAME_COUNT; i++) {
        frames[i] = arc_new(&frame_type);
        check(frames[i], "there is memory for a frame");
    }
    check(arc_reclaimer_start(RECLAIM_PERIOD_MS), "the reclaimer starts");

    pthread_t mixer;
    check(pthread_create(&mixer, NULL, mix, NULL) == 0, "the mixer starts");
    check(pthread_join(mixer, NULL) == 0, "the mixer ends");

    check(arc_live_objects() == 0, "nothing is left alive");
    printf("The mixer played %d frames and destroyed none of them.\n", FRAME_COUNT);
    return EXIT_SUCCESS;
}
