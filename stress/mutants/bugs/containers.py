"""Bugs in maps, channels and byte buffers."""

from edits import precede, remove, replace

BUGS = {
    "map_entry_has_no_hazard": (
        "maps_lookup_against_take_*",
        remove("map/table.h arc_table_search arc_hazard_publish("),
    ),
    "map_search_has_no_second_read": (
        "maps_lookup_against_take_* maps_one_exchange_displaces_*",
        replace("map/table.h arc_table_search arc_cell_read(&here->entry) != entry", "false"),
    ),
    "map_search_trusts_a_replaced_table": (
        "maps_lookup_against_growth",
        replace("map/table.h arc_table_search arc_cell_read_untold(", "table"),
    ),
    "map_frees_a_replaced_table_at_once": (
        "maps_lookup_against_shrinking",
        replace("map/table.c resize arc_after_store(",
                "arc_release_within(table, ARC_BUILTINS_ONLY)"),
    ),
    "map_removal_leaves_the_value_to_a_store": (
        "maps_store_against_take",
        replace("map/table.c arc_map_remove arc_entry_replace(", "arc_cell_read(&entry->value)"),
    ),
    "map_adder_trusts_its_search_before_the_lock": (
        "maps_two_adders_*",
        replace("map/table.c arc_map_insert lock_and_find(",
                "lock_and_find(map, key, &place), NULL"),
    ),
    "map_walk_trusts_a_replaced_table": (
        "maps_walk_*",
        replace("map/walk.c next_in_shard table_has(", "true"),
    ),
    "map_walk_does_not_hold_its_table": (
        "maps_walk_*",
        remove("map/walk.c begin_shard arc_count_increment("),
        remove("map/walk.c arc_map_walk_end arc_release_within(walk->table, ARC_BUILTINS_ONLY)"),
    ),
    "dead_map_ignores_borrows": (
        "maps_borrow_*",
        replace("map/table.c destroy_table ARC_FIELD_SLOT", "ARC_FIELD_REF"),
    ),
    "map_take_leaves_no_mark": (
        "cycles_link_moving_*",
        replace("containers/map.c arc_map_take arc_hand_over(",
                "arc_map_remove(map, &key, ARC_ANY_VALUE)"),
    ),
    "channel_receiver_reads_its_place_after_the_swap": (
        "channels_two_senders_* channels_wrap_*",
        precede("containers/channel.c try_receive arc_tsan_acquire(",
                "*object = atomic_load_explicit(place, memory_order_relaxed);"),
    ),
    "channel_receiver_sleeps_without_checking_again": (
        "channels_wake_*",
        replace("containers/channel.c sleep_among channel->own_sent == read_received(channel)",
                "true"),
    ),
    "channel_sender_sleeps_without_checking_again": (
        "channels_wake_*",
        replace("containers/channel.c sleep_among check_room(", "ETIMEDOUT"),
    ),
    "channel_wake_keeps_the_turn": (
        "channels_two_senders_* channels_wake_*",
        remove("containers/waiters.h arc_waiters_choose arc_waiters_next_turn("),
    ),
    "channel_waiter_that_was_chosen_leaves_twice": (
        "channels_wake_*",
        replace("containers/waiters.h arc_waiters_leave waiters->chosen > 0",
                "atomic_load(&waiters->unchosen) == 0"),
    ),
    "channel_timeout_wastes_a_wake": (
        "channels_timeout_*",
        precede("containers/channel.c wait_as error = try_as(side, channel, object); } while",
                "if (arc_os_now() >= deadline) break;"),
    ),
    "channel_close_wakes_one_sender": (
        "channels_close_*",
        replace("containers/channel.c arc_channel_close arc_futex_wake_all(&channel->senders.turn)",
                "arc_futex_wake_one(&channel->senders.turn)"),
    ),
    "channel_is_used_after_the_message_is_sent": (
        "channels_reply_*",
        replace("containers/channel.c try_send arc_waiters_choose(", "false"),
        precede("containers/channel.c try_send arc_unlock(",
                "if (error == 0 && arc_waiters_choose(&channel->receivers))"
                " to_wake = &channel->receivers.turn;"),
    ),
    "bytes_edit_ignores_other_slices": (
        "bytes_edit_*",
        replace("containers/bytes.c arc_bytes_edit arc_is_unique(storage)", "true"),
    ),
    "bytes_edit_asks_about_the_storage_first": (
        "bytes_edit_*",
        replace("containers/bytes.c arc_bytes_edit arc_is_unique(old)", "arc_is_unique(storage)"),
        replace("containers/bytes.c arc_bytes_edit arc_is_unique(storage)", "arc_is_unique(old)"),
    ),
    "bytes_edit_releases_before_it_copies": (
        "bytes_two_editors",
        precede("containers/bytes.c arc_bytes_edit void *data", "arc_release_reference(old);"),
        remove("containers/bytes.c arc_bytes_edit arc_release_reference("),
    ),
}
