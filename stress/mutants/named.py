"""Bugs that reference counting is known for, and each of the collector's checks removed.

A place is "FILE FUNCTION PATTERN", with the file under src/ unless it is a public header;
see Source.find() for the pattern.
"""

from plant import Edit, Mutant, MutantError, Source


def replace(place, expression):
    return place, f"(MUTANT ? ({expression}) : (", "))"


def remove(place):
    return place, "(MUTANT ? (void)0 : (void)", ")"


def precede(place, statements):
    return place, f"if (MUTANT) {{ {statements} }} ", ""


def load_then_store(change, word="(uint64_t *)&header->word"):
    return (
        f"__extension__({{ uint64_t seen = __atomic_load_n({word}, __ATOMIC_SEQ_CST);"
        f" __atomic_store_n({word}, seen {change}, __ATOMIC_SEQ_CST); seen; }})"
    )


# Name: the scenarios, or the tests as test:NAME, to try first; then the edits. A bug with
# address:NAME or thread:NAME must be reported by that sanitizer, in that stress scenario on pages.
BUGS = {
    "non_atomic_retain": (
        "counts_* slots_*",
        replace("count/count.h arc_count_add atomic_fetch_add_explicit(",
                load_then_store("+ ARC_WORD_ONE")),
    ),
    "non_atomic_release": (
        "counts_*",
        replace("count/count.h arc_count_subtract atomic_fetch_sub_explicit(",
                load_then_store("- references * ARC_WORD_ONE")),
    ),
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
    "trivial_container_ignores_borrows": (
        "trivial_*",
        replace("release/destroy.c drop_fields arc_may_be_borrowed(", "false"),
    ),
    "trivial_owner_leaves_a_release_handed_off": (
        "trivial_*",
        replace("release/destroy.c arc_destroy_trivial_owner arc_self.just_handed_off", "false"),
    ),
    "trivial_loop_ignores_weak_references": (
        "test:trivial",
        replace("release/destroy.c continues arc_word_peek(",
                "arc_word_peek(header) & ~ARC_WORD_WEAK"),
    ),
    "trivial_loop_mixes_pages": (
        "test:trivial",
        replace("object/block.h arc_chain_add ARC_UNLIKELY(", "chain->last == NULL"),
    ),
    "flush_all_misses_a_trivial_owner": (
        "trivial_*",
        precede("release/destroy.c arc_destroy_trivial_owner arc_dead_list",
                "arc_frame_advance_serial(arc_self.record);"),
        precede("release/destroy.c arc_destroy_trivial_owner if",
                "arc_frame_advance_serial(arc_self.record);"),
    ),
    "settle_frees_early_in_a_batch": (
        "test:trivial",
        replace("queue/settle.c may_destroy_early arc_self.batch", "NULL"),
    ),
    "settle_frees_early_in_a_destructor": (
        "test:trivial",
        replace("queue/settle.c may_destroy_early outermost", "true"),
    ),
    "type_cache_believes_the_dead": (
        "test:type_cache",
        replace("object/type_cache.h arc_type_cache_try_make arc_is_surely_alive(", "true"),
    ),
    "type_cache_entry_outlives_its_links": (
        "trivial_*",
        remove("release/destroy.c arc_destroy_trivial_owner arc_dead_write("),
    ),
    "type_cache_entry_outlives_its_page": (
        "test:type_cache",
        replace("heap/heap.c refill NULL", "bin->checked"),
    ),
    "type_cache_vouches_for_a_builtin_type": (
        "test:type_cache",
        replace("object/type_cache.h arc_type_cache_try_make ARC_TYPE_BUILTIN", "0"),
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
        replace("slot/cell.c arc_cell_borrow_slowly arc_thread_needs_attention(", "false"),
    ),
    "fenced_reader_lets_go_without_a_fence": (
        "prompt_*",
        remove("hazard/hazard.h arc_hazard_clear arc_fence_full("),
    ),
    "parent_is_freed_before_its_children": (
        "parents_*",
        replace("release/destroy.c destroy_slowly arc_has_user_destructor(", "false"),
    ),
    "vector_retains_two_components": (
        "vectors_*",
        remove("values/vector.c arc_new_vector3 arc_retain_reference(z)"),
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
    "weak_load_without_hazard": (
        "weak_*",
        remove("weak/weak.c retain_target arc_hazard_set(hazard, arc_memory_key(target))"),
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
        "verdicts_*",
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
    "inline_retain_is_not_atomic": (
        "counts_* hot_promotion_*",
        replace("include/arc/inline.h arc_retain_through __atomic_fetch_add(",
                load_then_store("+ (1ULL << 32)", "arc_count_word(object)")),
    ),
    "inline_release_is_not_atomic": (
        "counts_* hot_promotion_*",
        replace("include/arc/inline.h arc_release_through __atomic_fetch_sub(",
                load_then_store("- (1ULL << 32)", "arc_count_word(object)")),
    ),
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
        "hot_load_*",
        replace("include/arc/inline.h arc_inline_load arc_try_count(", "true"),
    ),
    "inline_borrow_has_no_second_read": (
        "orderings_borrow_* readers_* slots_*",
        replace("include/arc/inline.h arc_inline_borrow __atomic_load_n((void *const *)slot,"
                " __ATOMIC_SEQ_CST)", "object"),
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
        "hot_load_*",
        replace("include/arc/inline.h arc_try_count arc_local_count_was_taken(", "true"),
    ),
    "local_load_assumes_it_was_missed": (
        "hot_load_*",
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
        "hot_weak_*",
        replace("weak/weak.c retain_target arc_try_count(", "true"),
    ),
    "promotion_takes_a_pinned_object": (
        "hot_promotion_against_collector",
        replace("hot/tables.c make_hot arc_word_is_pinned(", "false"),
    ),
    "promotion_keeps_an_old_verdict": (
        "hot_steps_*",
        remove("hot/tables.c promote atomic_store_explicit("),
    ),
    "count_leaves_out_local_references": (
        "hot_count_*",
        remove("hot/tables.c arc_hot_whole_word recall("),
    ),
    "is_unique_does_not_recall": (
        "hot_is_unique_*",
        replace("inspect/ownership.c arc_is_unique arc_hot_whole_word(", "word"),
    ),
    "collector_does_not_recall": (
        "hot_ring_*",
        remove("cycles/trial.c arc_run_trial arc_hot_recall_where("),
    ),
    "destruction_loop_reads_fields_of_a_freed_block": (
        "address:shared_trees",
        precede("release/destroy.c arc_destroy_dead drop_fields(",
                "arc_chain_add(&run.freed, header); drop_fields(&dead, header, run.fields);"
                " continue;"),
    ),
    "shared_cache_is_read_before_it_is_locked": (
        "thread:producer_consumer",
        precede("heap/heap.c refill_from_shared arc_lock(", "arc_prefetch_to_write(shared->free);"),
    ),
}


def locate(root, place, before, after):
    file, function, pattern = place.split(maxsplit=2)
    source = Source(root, file if file.startswith("include/") else f"src/{file}")
    return Edit(source.path, *source.find(function, pattern), before, after)


def find_mutants(root):
    mutants, errors = [], []
    for name, (likely, *edits) in BUGS.items():
        try:
            mutants.append(Mutant(name, [locate(root, *edit) for edit in edits], likely.split()))
        except MutantError as error:
            errors.append(f"{name} no longer applies: {error}")
    if errors:
        raise MutantError("\n".join(errors))
    return mutants
