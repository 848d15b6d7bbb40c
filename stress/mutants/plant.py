"""Finds places in the C source and plants bugs there.

Every bug is planted behind a switch, and ARC_MUTANT turns one on for a run. So a whole set needs
one build, and with no switch on the copy behaves as the source does.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

# Not instrumented, so the explorer sees only the library's own accesses. It includes no system
# header, which would come before a file's feature macros. The test is weak, not static, as the
# extern inline functions of the public headers may not call a static one.
SWITCH_HEADER = """\
#ifndef MUTANT_SWITCH
#define MUTANT_SWITCH
char *mutant_getenv(const char *name) __asm__("getenv");
int mutant_atoi(const char *text) __asm__("atoi");
static int live_mutant;
static __attribute__((constructor(101), no_sanitize_thread)) void choose_mutant(void)
{
    const char *number = mutant_getenv("ARC_MUTANT");
    live_mutant = number ? mutant_atoi(number) : 0;
}
int mutant_is_live(int number);
__attribute__((weak, visibility("hidden"), noinline, no_sanitize_thread)) int mutant_is_live(int number)
{
    return live_mutant == number;
}
#endif
#line 1
"""

COMMENT_OR_STRING = re.compile(r'/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"', re.S)
# Relies on clang-format, which puts a function's braces, and no others, alone in the first column.
FUNCTION = re.compile(
    r"\b(?!__attribute__)(\w+)\((?!\()(?:[^;{}\n]|\n )*\)\n(\{$.*?^\})", re.S | re.M
)


class MutantError(Exception):
    """The mutants cannot be planted or tried."""


class Edit(NamedTuple):
    """Text to put around a span of a file. MUTANT in it is true while the bug is on."""

    path: str
    start: int
    end: int
    before: str
    after: str


@dataclass
class Mutant:
    name: str
    edits: list
    likely: list  # patterns of the scenarios to try first


class Source:
    """A C file, with comments and strings blanked out."""

    def __init__(self, root, path):
        if not (root / path).is_file():
            raise MutantError(f"there is no {path}")
        self.path = path
        text = (root / path).read_text(encoding="utf-8")
        self.code = COMMENT_OR_STRING.sub(lambda found: re.sub(".", " ", found[0]), text)
        self.bodies = [(found[1], found.span(2)) for found in FUNCTION.finditer(self.code)]

    def function_at(self, position):
        inside = (name for name, (start, end) in self.bodies if start <= position < end)
        return next(inside, "file_scope")

    def find(self, function, pattern):
        """The span of the only match. A pattern that ends in "(" stands for the whole call."""
        expression = r"(?<!\w)" + r"\s+".join(map(re.escape, pattern.split()))
        matches = re.finditer(expression, self.code)
        spans = [found.span() for found in matches if self.function_at(found.start()) == function]
        if len(spans) != 1:
            raise MutantError(f"'{pattern}' occurs {len(spans)} times in {self.path}:{function}")
        start, end = spans[0]
        depth = int(pattern.endswith("("))
        while depth > 0:
            depth += {"(": 1, ")": -1}.get(self.code[end], 0)
            end += 1
        return start, end


def plant(root, mutants):
    """Edits the files under `root`. Mutants are numbered from 1; their spans may nest."""
    insertions = defaultdict(list)
    for number, mutant in enumerate(mutants, 1):
        switch = f"mutant_is_live({number})"
        for path, start, end, before, after in mutant.edits:
            insertions[path] += [
                ((start, 1, -end, number), before.replace("MUTANT", switch)),
                ((end, 0, -start, -number), after.replace("MUTANT", switch)),
            ]
    for path, pieces in insertions.items():
        text = (root / path).read_text(encoding="utf-8")
        for (position, *_), piece in sorted(pieces, reverse=True):
            text = text[:position] + piece + text[position:]
        (root / path).write_text(SWITCH_HEADER + text, encoding="utf-8")
