/*
 * A reader and a thread that settles each store and then load, so each needs a fence between:
 *
 *     reader                          settler
 *     hazard = p                      slot = q        (p is displaced)
 *     fence                           fence
 *     is slot still p?                is any hazard p?
 *
 * One of them must see the other's store. The reader's fence is normally the compiler's alone, and
 * the settler's is membarrier, which supplies the missing half on every running thread.
 *
 * THE LIST. Scans visit only listed readers, and a settler that finds nobody else listed skips
 * membarrier. A group's `readers` word has a LISTED and an AWAKE bit for each record. A reader sets
 * both, then fences, whenever the epoch differs from the one it listed itself under; so against a
 * settler's fence and look at the list, the timeline above holds with the bit for the hazard.
 *
 * THE SWEEP unlists idle readers, riding on a settler's fence. One thread at a time:
 *
 *     reader                          sweeper
 *     hazard = p                      clear AWAKE; change the epoch
 *     fence                           fence
 *     epoch changed? set both bits   no hazards? clear LISTED, if AWAKE is still clear
 *
 * Either the sweeper sees the hazard, or the reader sees the change and sets its bits after AWAKE
 * was cleared. A reader that moves between its cells while the sweeper reads them is of the second
 * kind, and sets its bits before it empties the old cell.
 *
 * SHARED FENCES. Any thread's fence serves any other's stores, if it began after them. So fences
 * are numbered. A thread reads the latest number after its stores; once a higher one has finished,
 * the timeline above holds, with that fence in the place of its own.
 *
 * ASKING FIRST. A reader sets AWAKE only between two full fences. So if every listed reader sets it
 * again after a sweep has cleared it, each has fenced, and membarrier would add nothing. Busy
 * readers do that within a microsecond, which makes it worth a short wait when fences are frequent.
 */
#include "hazard/readers.h"

#include "hazard/fallback.h"
#include "platform/fence.h"
#include "platform/lock.h"
#include "platform/os.h"
#include "platform/settings.h"
#include "platform/tools.h"
#include "thread/registry.h"

enum {
    AWAKE_SHIFT = 32,
    LOOKS_FOR_ANSWERS = 16
};

static atomic_bool sweeping;

static struct {
    _Alignas(ARC_CACHE_LINE) _Atomic uint64_t begun;
    _Atomic uint64_t finished; /* the highest number that has */
} fences;

static uint64_t both_bits(const arc_record *record)
{
    return (UINT64_C(1) << AWAKE_SHIFT | 1) << record->index;
}

uint64_t arc_reader_fence(void)
{
    arc_record *record = arc_self.record;
    for (;;) {
        /* Pairs with the fences in arc_readers_sync(), as in each timeline above. */
        arc_fence_full();
        /* Acquire: pairs with begin_sweep(), so the bits are set after it cleared them. */
        uint64_t epoch = atomic_load_explicit(&arc_epoch.word, memory_order_acquire);
        if (epoch == arc_self.listed_epoch)
            return epoch;
        if (arc_settings.full_fences && !(epoch & ARC_EPOCH_FENCED)) {
            atomic_fetch_or_explicit(&arc_epoch.word, ARC_EPOCH_FENCED, memory_order_relaxed);
            continue;
        }
        arc_set_unfenced(!(epoch & ARC_EPOCH_FENCED));
        atomic_fetch_or_explicit(&record->group->readers, both_bits(record), memory_order_relaxed);
        arc_self.listed_epoch = epoch;
        /* ThreadSanitizer is told of reads on the slow path only. */
        bool plain = epoch % ARC_EPOCH_STEP == 0 && !arc_tsan_needs_telling();
        record->hazards.gate.epoch = (const uint64_t *)(uintptr_t)&arc_epoch.word;
        record->hazards.gate.unfenced_epoch = plain ? epoch : 0;
    }
}

void arc_reader_leave(void)
{
    arc_record *record = arc_self.record;
    /* Release: pairs with arc_listed_readers(), in place of the cells that scans will skip. */
    atomic_fetch_and_explicit(&record->group->readers, ~both_bits(record), memory_order_release);
    arc_self.listed_epoch = 0;
    record->hazards.gate.unfenced_epoch = 0;
}

static void begin_sweep(void)
{
    ARC_EACH_GROUP (group) {
        if (arc_listed_readers(group))
            atomic_fetch_and_explicit(&group->readers, UINT32_MAX, memory_order_relaxed);
    }
    /* Release: pairs with arc_reader_fence(). */
    atomic_fetch_add_explicit(&arc_epoch.word, ARC_EPOCH_STEP, memory_order_release);
}

bool arc_holds_hazards(const arc_record *record)
{
    for (size_t i = 0; i < ARC_HAZARD_CELLS; i++) {
        /* Acquire: pairs with arc_hazard_set(); finish_sweep() passes it on to later scans. */
        if (atomic_load_explicit(&record->hazards.cells[i], memory_order_acquire))
            return true;
    }
    return false;
}

static uint64_t asleep(uint64_t readers)
{
    return (uint32_t)(readers & ~(readers >> AWAKE_SHIFT));
}

static void finish_sweep(arc_group *group)
{
    uint64_t readers = atomic_load_explicit(&group->readers, memory_order_relaxed);
    uint64_t idle = 0;
    for (uint32_t left = (uint32_t)asleep(readers); left;) {
        unsigned index = arc_take_lowest_bit(&left);
        if (!arc_holds_hazards(&group->records[index]))
            idle |= UINT64_C(1) << index;
    }
    /* Release: pairs with arc_listed_readers(), in place of the cells that scans will skip. */
    while (idle && !atomic_compare_exchange_weak_explicit(
                       &group->readers, &readers, readers & ~(idle & asleep(readers)),
                       memory_order_release, memory_order_relaxed))
        continue;
}

static bool fence_and_sweep(void)
{
    if (!arc_flag_try_lock(&sweeping))
        return arc_fence_against_readers();
    begin_sweep();
    bool trusted = arc_fence_against_readers();
    for (arc_group *group = &arc_first_group; trusted && group; group = arc_group_next(group))
        finish_sweep(group);
    arc_flag_unlock(&sweeping);
    return trusted;
}

static bool all_are_awake(void)
{
    ARC_EACH_GROUP (group) {
        /* Acquire: pairs with the fence before a reader sets its bits, so we see its hazards. */
        if (asleep(atomic_load_explicit(&group->readers, memory_order_acquire)) &
            ~arc_own_bit(group))
            return false;
    }
    return true;
}

static bool ask_readers_to_fence(void)
{
    if (!arc_flag_try_lock(&sweeping))
        return false;
    begin_sweep();
    bool answered = false;
    for (unsigned looks = 0; !answered && looks < LOOKS_FOR_ANSWERS; looks++) {
        arc_os_pause(4);
        answered = all_are_awake();
    }
    arc_flag_unlock(&sweeping);
    return answered;
}

static bool sync_with(bool ask_first)
{
    arc_self.records_scanned = 0;
    /* Pairs with arc_reader_fence(): a reader that is not yet listed will see our stores. */
    arc_fence_full();
    if (arc_reads_alone())
        return true;
    /* Pairs with arc_fences_begun(): the stores of a thread that read a lower number come first. */
    uint64_t number = atomic_fetch_add_explicit(&fences.begun, 1, memory_order_seq_cst) + 1;
    if (ask_first)
        arc_fence_full(); /* Pairs with arc_reader_fence(), for those threads' stores too. */
    if (!(ask_first && ask_readers_to_fence()) && !fence_and_sweep())
        return false;
    uint64_t highest = atomic_load_explicit(&fences.finished, memory_order_relaxed);
    /* Release: pairs with arc_fences_finished(). */
    while (highest < number &&
           !atomic_compare_exchange_weak_explicit(&fences.finished, &highest, number,
                                                  memory_order_release, memory_order_relaxed))
        continue;
    return true;
}

bool arc_readers_sync(void)
{
    return sync_with(false);
}

bool arc_readers_sync_gently(void)
{
    return sync_with(true);
}

uint64_t arc_fences_begun(void)
{
    /* Sequentially consistent, like the stores before it; pairs with arc_readers_sync(). */
    return atomic_load_explicit(&fences.begun, memory_order_seq_cst);
}

uint64_t arc_fences_finished(void)
{
    /* Acquire: pairs with arc_readers_sync(), so our scans see the hazards that it brought out. */
    return atomic_load_explicit(&fences.finished, memory_order_acquire);
}

void arc_readers_watch(bool watching)
{
    if (watching) {
        /* A reader that fences after the coming sync sees the pins; any other shows its hazard. */
        atomic_fetch_or_explicit(&arc_epoch.word, ARC_EPOCH_WATCHED, memory_order_relaxed);
    } else {
        /* Release: pairs with arc_reader_fence(), so an unmarked borrow follows the whole scan. */
        atomic_fetch_and_explicit(&arc_epoch.word, ~(uint64_t)ARC_EPOCH_WATCHED,
                                  memory_order_release);
    }
}

void arc_readers_after_fork(void)
{
    ARC_EACH_GROUP (group) {
        uint64_t vanished = arc_other_readers(group);
        atomic_fetch_and_explicit(&group->readers, ~(vanished << AWAKE_SHIFT | vanished),
                                  memory_order_relaxed);
    }
    /* A sweep that fork cut short may have cleared AWAKE and left the epoch as it was. */
    atomic_fetch_add_explicit(&arc_epoch.word, ARC_EPOCH_STEP, memory_order_relaxed);
    atomic_store_explicit(&sweeping, false, memory_order_relaxed);
    arc_fallback_after_fork();
}
