"""A mutant for each memory order stronger than relaxed, and for each call of arc_fence_full()."""

import re
from collections import Counter

from plant import Edit, Mutant, Source

ORDERING = re.compile(
    r"\b(?:memory_order_|__ATOMIC_)(?i:(consume|acquire|release|acq_rel|seq_cst))\b"
    r"|\barc_fence_full\(\)"
)

# The scenarios that are likeliest to notice, by the start of a path. The first that fits counts.
LIKELY = {
    "src/containers": "channels maps bytes",
    "src/count": "counts weak intern verdicts trivial",
    "src/cycles": "candidates verdicts cycles",
    "src/hazard": "readers slots arrays cycles",
    "src/heap": "pages threads candidates",
    "src/hot": "hot locals",
    "src/map": "maps",
    "src/object": "candidates stacks",
    "src/queue": "queues readers weak",
    "src/release": "queues trivial weak",
    "src/slot": "slots arrays stacks",
    "src/thread/ring": "queues readers",
    "src/thread": "threads",
    "src/values": "intern pools",
    "src/weak": "weak verdicts",
    "include/arc/inline": "hot locals counts slots readers",
    "": "slots threads",
}


def mutants_in(source):
    """Each is named FILE:FUNCTION:ORDER, with :2, :3 and so on for repeats in a function."""
    families = next(names for start, names in LIKELY.items() if source.path.startswith(start))
    likely = [f"{family}_*" for family in ["orderings", *families.split()]]
    seen = Counter()
    for found in ORDERING.finditer(source.code):
        kind = (found[1] or "fence").lower()
        name = f"{source.path.removeprefix('src/')}:{source.function_at(found.start())}:{kind}"
        seen[name] += 1
        weaker = "__ATOMIC_RELAXED" if found[1] else "(void)0"
        edit = Edit(source.path, *found.span(), f"(MUTANT ? {weaker} : ", ")")
        yield Mutant(name if seen[name] == 1 else f"{name}:{seen[name]}", [edit], likely)


def find_mutants(root):
    paths = sorted([*root.glob("src/**/*.[ch]"), *root.glob("include/**/*.h")])
    sources = (Source(root, path.relative_to(root).as_posix()) for path in paths)
    return [mutant for source in sources for mutant in mutants_in(source)]
