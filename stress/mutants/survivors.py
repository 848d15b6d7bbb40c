"""The mutants that no test catches, each with the reason."""

# The explorer orders sequentially consistent operations, and the writes to each atomic, as they
# ran. C11 allows other orders where nothing happens before, and lets a load read a later store.
RUN_ORDER = "Outside the explorer's model, where "
SEES_REPLACEMENT = (
    RUN_ORDER + "a weak load's sequentially consistent second read finds any replacement that has "
    "run, even if it learned of the old target's death without synchronising."
)
AWAKE_BITS = (
    RUN_ORDER + "a reader that has seen the new epoch always sets its bits after the sweeper "
    "cleared them."
)
# ThreadSanitizer ignores fences, so it needs these orders on the operations themselves.
FENCE = "Implied by a neighbouring fence, which ThreadSanitizer would not see: "
FLUSH_FENCE = FENCE + "the flush that follows each wait passes the one in arc_handoff_start()."
SEES_REQUEST = (
    RUN_ORDER + "the reclaimer's exchange of `wanted` always finds the request behind a signal "
    "that it has read, so it never sleeps on one. The mutex orders a stop."
)

NAMED = {}

ORDERINGS = {
    "count/count.h:arc_count_try_increment:acquire": SEES_REPLACEMENT,
    "count/count.h:arc_count_try_increment:acquire:2":
        "The word was just read with acquire, so this adds something only if it changed and "
        "changed back meanwhile. C11 also forbids a success order weaker than the failure order.",
    "count/count.h:arc_count_try_increment:acquire:3": SEES_REPLACEMENT,
    "cycles/trial.c:was_touched_before_marking:release":
        RUN_ORDER + "a veto that follows the marking always follows the opening too.",
    "hazard/readers.c:arc_reader_fence:acquire": AWAKE_BITS,
    "hazard/readers.c:begin_sweep:release": AWAKE_BITS,
    "hazard/readers.c:arc_readers_watch:release":
        RUN_ORDER + "the scan cannot read a hazard that is stored after it.",
    "object/block.h:arc_object_make_in_page:seq_cst":
        "Orders nothing between threads: it only keeps the compiler from merging a loop.",
    "queue/flush.c:frame_serial:acquire": FLUSH_FENCE,
    "queue/flush.c:wait_for_open_frames:acquire": FLUSH_FENCE,
    "reclaimer/reclaimer.c:sleep_one_period:acquire": SEES_REQUEST,
    "release/wakeup.c:arc_wakeup_signal:release": SEES_REQUEST,
    "thread/ring.h:arc_ring_end:acquire":
        FENCE + "a taker passes the one in arc_readers_sync() before it reads the entries.",
    "thread/ring.c:arc_ring_take:release":
        RUN_ORDER + "a copy cannot read an entry that is overwritten after it. For "
        "arc_flush_all(), the fence in arc_readers_sync() implies it.",
    "weak/control.c:clear_target:seq_cst": SEES_REPLACEMENT,
    "weak/control.h:arc_control_target:seq_cst":
        SEES_REPLACEMENT + " The hazard's fence and is_garbage() order the later reads.",
    "weak/weak.c:is_garbage:acquire":
        RUN_ORDER + "the sequentially consistent read of the target that follows finds any "
        "clearing that has run.",
}
