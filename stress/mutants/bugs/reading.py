"""Bugs in slots, arrays, hazards and queues, which keep an object alive for its readers."""

from edits import precede, remove, replace

BUGS = {
    "array_set_releases_before_it_retains": (
        "arrays_element_over_itself_*",
        remove("values/array.c set arc_retain_reference("),
        precede("values/array.c set return", "arc_retain_reference(object);"),
    ),
    "store_releases_at_once": (
        "arrays_*",
        replace("values/array.c set arc_finish_store(",
                "arc_finish_store(object, NULL), arc_release(old)"),
    ),
    "update_gives_up_after_one_attempt": (
        "slots_two_updates",
        replace("slot/slot.c arc_slot_update next && !stored", "false"),
    ),
    "load_without_hazard": (
        "slots_load_*",
        replace("slot/cell.c load_with arc_hazard_protect(", "arc_cell_read(cell)"),
    ),
    "fast_load_without_hazard": (
        "slots_load_*",
        replace("slot/cell.h arc_cell_load arc_hazard_try_protect(", "true"),
    ),
    "load_takes_a_release_that_the_batch_does_not_owe": (
        "slots_load_*",
        replace("slot/cell.h arc_cell_load arc_try_count(", "gate->batching != 0"),
    ),
    "settle_frees_early_in_a_batch": (
        "test:trivial",
        replace("queue/settle.c may_destroy_early arc_self.batch", "NULL"),
    ),
    "settle_frees_early_in_a_destructor": (
        "test:trivial",
        replace("queue/settle.c may_destroy_early outermost", "true"),
    ),
    "store_releases_at_once_beside_a_reader": (
        "prompt_*",
        replace("queue/queue.c queue_or_release arc_reads_alone(", "true"),
    ),
    "store_ignores_its_own_borrow": (
        "arrays_element_over_itself_* test:guard",
        replace("queue/queue.c queue_or_release arc_is_hazard(", "false"),
    ),
    "queue_trusts_a_fence_that_began_too_early": (
        "prompt_queue_*",
        replace("queue/queue.c review_queue arc_fences_finished(", "arc_fences_finished() + 1"),
    ),
    "queue_settles_past_the_entries_that_a_fence_covers": (
        "prompt_queue_*",
        replace("queue/queue.c review_queue arc_settle_own_fenced(schedule->noted_end, outermost)",
                "arc_settle_own_fenced(arc_ring_end(&record->ring), outermost)"),
    ),
    "stale_queue_is_taken_without_a_fence": (
        "prompt_stale_* queues_taken_*",
        replace("queue/settle.c arc_settle_records arc_readers_sync(", "true"),
    ),
    "silent_reader_is_taken_to_have_fenced": (
        "prompt_readers_*",
        replace("hazard/readers.c ask_readers_to_fence all_are_awake(", "true"),
    ),
    "hand_off_has_no_second_fence": (
        "prompt_*",
        remove("hazard/handoff.c arc_handoff_start arc_readers_sync("),
    ),
    "hand_off_does_not_tell_the_reader": (
        "prompt_*",
        remove("hazard/handoff.c swap_handed atomic_fetch_or_explicit("),
    ),
    "walk_that_ends_forgets_what_it_let_go": (
        "prompt_*",
        replace("slot/cell.c arc_guard_hold arc_thread_needs_attention(", "false"),
    ),
    "fenced_reader_lets_go_without_a_fence": (
        "prompt_*",
        remove("hazard/hazard.h arc_hazard_clear arc_fence_full("),
    ),
    "no_second_read": (
        "orderings_borrow_* readers_*",
        replace("hazard/hazard.h arc_hazard_try_protect arc_cell_read_untold(", "object"),
    ),
    "no_second_read_after_full_fence": (
        "slots_*",
        replace("hazard/hazard.c arc_hazard_protect_slowly now == object", "true"),
    ),
    "fallback_trusts_every_reader": (
        "readers_*",
        replace("hazard/fallback.c count_unfenced is_unfenced(", "false"),
    ),
    "no_membarrier": (
        "slots_*",
        replace("platform/fence.c arc_fence_everyone call_membarrier(", "ARC_FENCE_DONE"),
    ),
    "dead_container_ignores_borrows": (
        "slots_*",
        replace("release/drop.c arc_drop_links arc_clear_or_hand_off(", "target"),
    ),
    "sweep_ignores_hazards": (
        "readers_*",
        replace("hazard/readers.c finish_sweep arc_holds_hazards(", "false"),
    ),
    "flush_all_does_not_wait": (
        "queues_flush_all_*",
        remove("queue/flush.c arc_flush_all wait_for_open_frames("),
    ),
    "inline_borrow_has_no_second_read": (
        "orderings_borrow_* readers_* slots_*",
        replace("include/arc/inline.h arc_inline_borrow __atomic_load_n((void *const *)slot,"
                " __ATOMIC_SEQ_CST)", "object"),
    ),
}
