"""Bugs in counts, in making and destroying objects, and in the heap."""

from edits import load_then_store, precede, remove, replace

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
    "parent_is_freed_before_its_children": (
        "parents_*",
        replace("release/destroy.c destroy_slowly arc_has_user_destructor(", "false"),
    ),
    "vector_retains_two_components": (
        "vectors_*",
        remove("values/vector.c arc_new_vector3 arc_retain_reference(z)"),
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
