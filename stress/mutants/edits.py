"""The edits that a named bug is made of.

A place is "FILE FUNCTION PATTERN", with the file under src/ unless it is a public header;
see Source.find() for the pattern.
"""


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
