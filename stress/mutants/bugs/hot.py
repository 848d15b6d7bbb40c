"""Bugs in the local counts of hot objects, and in their recall."""

from edits import precede, remove, replace

BUGS = {
    "inline_release_ignores_waiting_work": (
        "hot_recall_without_budget_*",
        replace("include/arc/inline.h arc_release_through __atomic_load_n(&gate->attention,"
                " __ATOMIC_RELAXED)", "0"),
    ),
    "inline_release_takes_a_hot_count_for_a_large_one": (
        "hot_steps_*",
        replace("include/arc/inline.h arc_release_through (int32_t)(old >> 32) > 1",
                "old >> 32 > 1"),
    ),
    "inline_load_trusts_any_table": (
        "locals_load_*",
        replace("include/arc/inline.h arc_inline_load arc_try_count(", "true"),
    ),
    "local_step_has_no_second_look": (
        "hot_steps_*",
        replace("include/arc/inline.h arc_step_raced __atomic_load_n(", "object"),
    ),
    "local_retain_assumes_it_was_taken": (
        "hot_steps_*",
        replace("release/release.c arc_retain_finish raced_step_stands(", "true"),
    ),
    "local_retain_assumes_it_was_missed": (
        "hot_steps_*",
        replace("release/release.c arc_retain_finish raced_step_stands(", "false"),
    ),
    "local_release_assumes_it_was_taken": (
        "hot_steps_*",
        replace("release/release.c finish_raced_step raced_step_stands(", "true"),
    ),
    "local_release_assumes_it_was_missed": (
        "hot_steps_*",
        replace("release/release.c finish_raced_step raced_step_stands(", "false"),
    ),
    "local_load_assumes_it_was_taken": (
        "locals_load_*",
        replace("include/arc/inline.h arc_try_count arc_local_count_was_taken(", "true"),
    ),
    "local_load_assumes_it_was_missed": (
        "locals_load_*",
        replace("include/arc/inline.h arc_try_count arc_local_count_was_taken(", "false"),
    ),
    "local_count_goes_below_zero": (
        "hot_promotion_*",
        replace("include/arc/inline.h arc_try_step count > ARC_LOCAL_COUNT_LIMIT", "false"),
    ),
    "recall_has_no_fence": (
        "hot_steps_*",
        replace("hot/tables.c fence_owners arc_fence_everyone(", "ARC_FENCE_DONE"),
    ),
    "recall_trusts_a_failed_fence": (
        "hot_recall_when_*",
        replace("hot/tables.c recall fence_owners(", "fence_owners(), true"),
    ),
    "recall_ignores_the_verdict": (
        "hot_steps_*",
        replace("hot/tables.c fold agree(", "agree(&record->hot.places[place], count), count"),
    ),
    "recall_has_no_verdict": (
        "hot_steps_*",
        precede("hot/tables.c agree size_t standing", "return offer;"),
    ),
    "recall_ignores_the_generation": (
        "hot_stale_*",
        replace("hot/tables.c recall ARC_WORD_INDEX", "0"),
    ),
    "first_fold_makes_the_word_ordinary": (
        "hot_steps_*",
        replace("hot/tables.c fold is_only_holder(", "true"),
    ),
    "recall_waits_for_a_negative_count": (
        "hot_last_release_*",
        replace("hot/tables.h arc_hot_needs_recall (int64_t)references", "(int64_t)references - 1"),
    ),
    "eviction_may_drop_the_last_reference": (
        "hot_eviction_*",
        replace("hot/tables.c evict_predecessor fold(", "fold(record, place, true)"),
    ),
    "exit_may_drop_the_last_reference": (
        "hot_last_release_*",
        replace("hot/tables.c arc_hot_withdraw record->hot.places[place].abandoned", "true"),
    ),
    "collector_may_drop_the_last_reference": (
        "hot_last_release_*",
        replace("hot/tables.c arc_hot_recall_where record->hot.places[place].abandoned", "true"),
    ),
    "promotion_joins_a_recall": (
        "hot_promotion_*",
        replace("hot/tables.c make_hot arc_word_shared_count(word) > 0", "true"),
    ),
    "abandoned_owner_is_not_told": (
        "hot_recall_when_*",
        remove("hot/tables.c abandon atomic_fetch_or_explicit("),
    ),
    "weak_load_trusts_any_table": (
        "locals_weak_*",
        replace("weak/weak.c retain_target arc_try_count(", "true"),
    ),
    "promotion_takes_a_pinned_object": (
        "locals_promotion_against_collector",
        replace("hot/tables.c make_hot arc_word_is_pinned(", "false"),
    ),
    "promotion_keeps_an_old_verdict": (
        "hot_steps_*",
        remove("hot/tables.c promote atomic_store_explicit("),
    ),
    "count_leaves_out_local_references": (
        "locals_count_*",
        remove("hot/tables.c arc_hot_whole_word recall("),
    ),
    "is_unique_does_not_recall": (
        "locals_is_unique_*",
        replace("inspect/ownership.c arc_is_unique arc_hot_whole_word(", "word"),
    ),
    "collector_does_not_recall": (
        "locals_ring_*",
        remove("cycles/trial.c arc_run_trial arc_hot_recall_where("),
    ),
}
