"""Bugs in weak references, and each of the collector's checks removed."""

from edits import precede, remove, replace

BUGS = {
    "weak_load_without_hazard": (
        "weak_*",
        remove("weak/weak.c retain_target arc_hazard_publish("),
    ),
    "weak_load_revives_the_dead": (
        "weak_* intern_*",
        replace("count/count.h arc_count_try_increment arc_word_count(", "1"),
    ),
    "weak_target_is_freed_at_once_despite_a_shared_control_block": (
        "weak_*",
        replace("weak/control.c adopt_target arc_hidden_try_free(",
                "arc_object_retire(arc_header_of(control)),"
                " arc_block_free(arc_header_of(control)), true"),
    ),
    "weak_target_is_freed_at_once_despite_an_earlier_control_block": (
        "verdicts_against_a_load_through_*",
        replace("weak/control.c adopt_target ARC_CONTROL_REPLACES", "0"),
    ),
    "weak_target_is_freed_at_once_beside_a_reader": (
        "weak_*",
        replace("weak/control.c adopt_target arc_reads_alone(", "true"),
    ),
    "weak_compare_exchange_overwrites_a_later_store": (
        "weak_*compare_exchange*",
        replace("weak/weak.c swap_if_it_reads_as arc_cell_replace(",
                "found = arc_cell_swap(cell, content), true"),
    ),
    "weak_compare_exchange_fails_spuriously": (
        "weak_compare_exchange_*",
        replace("weak/weak.c arc_weak_compare_exchange target == expected", "false"),
    ),
    "weak_copy_without_hazard": (
        "weak_copy_*",
        replace("weak/weak.c retain_content arc_hazard_protect(", "arc_cell_read(cell)"),
    ),
    "immortality_is_hidden_from_the_collector": (
        "immortal_*",
        remove("count/count.c arc_count_stick_early arc_count_touch("),
    ),
    "collector_ignores_counts": (
        "cycles_*",
        replace("cycles/trial.c has_unexplained_count suspect->unexplained", "0"),
    ),
    "collector_ignores_borrows": (
        "cycles_held_borrow",
        replace("cycles/trial.c is_borrowed arc_is_hazard(", "false"),
    ),
    "collector_scans_without_fence": (
        "cycles_*",
        replace("cycles/trial.c keep_the_borrowed arc_readers_sync(", "true"),
    ),
    "collector_trusts_a_failed_fence": (
        "orderings_collector_collects_nothing_*",
        replace("cycles/trial.c keep_the_borrowed arc_readers_sync(", "arc_readers_sync(), true"),
    ),
    "collector_does_not_watch_borrows": (
        "cycles_hand_over_hand_*",
        remove("cycles/trial.c keep_the_borrowed arc_readers_watch(true)"),
    ),
    "collector_ignores_marks": (
        "cycles_*",
        replace("cycles/trial.c was_touched_before_marking ARC_WORD_TOUCHED", "0"),
    ),
    "collector_does_not_mark_suspects": (
        "verdicts_*",
        replace("cycles/trial.c was_touched_before_marking ARC_WORD_SUSPECT", "0"),
    ),
    "collector_ignores_vetoes": (
        "verdicts_*",
        replace("cycles/trial.c reach_verdict arc_verdict_close(", "arc_verdict_close(), true"),
    ),
    "collector_ignores_marks_after_veto": (
        "verdicts_*",
        replace("cycles/trial.c was_touched ARC_WORD_TOUCHED", "0"),
    ),
    "collector_finds_garbage_after_many_vetoes": (
        "test:vetoes",
        replace("cycles/trial.c is_weak_suspect ARC_WORD_SUSPECT", "0"),
    ),
    "collector_keeps_without_following_links": (
        "cycles_*",
        replace("cycles/trial.c mark_live depth > 0", "false"),
    ),
    "collector_leaves_weak_references": (
        "verdicts_hold_*",
        remove("cycles/trial.c break_garbage arc_control_clear("),
    ),
    "collector_pins_the_dead": (
        "candidates_*",
        replace("cycles/graph.c pin arc_word_count(word) == 0", "false"),
    ),
    "collector_pins_free_blocks": (
        "candidates_*",
        replace("cycles/graph.c pin_candidate ARC_WORD_CANDIDATE", "0"),
    ),
    "collector_reads_links_without_hazard": (
        "orderings_collector_protects_*",
        replace("cycles/graph.c read_index arc_hazard_protect(", "arc_cell_read(cell)"),
    ),
    "collectors_do_not_take_turns": (
        "candidates_* verdicts_*",
        precede("cycles/collect.c take_turn arc_mutex_lock(&turnstile)", "return;"),
        precede("cycles/collect.c end_turn arc_mutex_unlock(", "return;"),
    ),
    "retain_leaves_no_mark": (
        "cycles_*",
        remove("count/count.c arc_count_note_increment arc_count_touch("),
    ),
    "borrow_leaves_no_mark": (
        "cycles_hand_over_hand_*",
        remove("hazard/hazard.c arc_hazard_protect_slowly arc_count_touch("),
    ),
    "weak_load_leaves_no_mark": (
        "verdicts_*",
        replace("count/count.h arc_count_try_increment ARC_WORD_TOUCHED", "0"),
    ),
    "weak_load_ignores_verdict": (
        "verdicts_*",
        replace("weak/weak.c retain_target is_garbage(", "false"),
    ),
}
