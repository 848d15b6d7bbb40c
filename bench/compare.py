#!/usr/bin/env python3
"""Compares two builds of libarc on arc-bench's rows, in interleaved rounds and without the peers.

Each side is an arc-bench and the folder of the libarc.so that it must load. Both sides may name
the same program:

  cd build-bench && ../bench/compare.py bench/arc-bench:../saved bench/arc-bench:src pair

Exit status: 0 if every row ran, slower or not; 1 on failure; 2 on a bad command line.
"""

import argparse
import contextlib
import math
import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from typing import NamedTuple

TOLERANCE = 0.10
FULL_EFFORT, QUICK_EFFORT = (15, 25), (3, 10)  # rounds, and milliseconds in a trial
MOST_ROUNDS = 1000
EXIT_USAGE = 2


class Failure(Exception):
    def __init__(self, message, status=1):
        super().__init__(message)
        self.status = status


class Side(NamedTuple):
    program: Path
    folder: Path
    libraries: frozenset  # the files that the folder's links lead to


class Server:
    """A running 'arc-bench --serve', checked to have loaded its side's library."""

    def __init__(self, side, process):
        self.side, self.process = side, process
        self.units = dict(line.split("\t") for line in iter(self.read_line, ""))
        self.library = self.loaded_library()

    def read_line(self):
        line = self.process.stdout.readline()
        if not line:
            status = self.process.wait()
            how = f"signal {-status}" if status < 0 else f"status {status}"
            raise Failure(f"{self.side.program} on {self.side.folder} ended with {how}",
                          EXIT_USAGE if status == EXIT_USAGE else 1)
        return line.rstrip("\n")

    # The loader silently falls back on the rpath, and a library would be compared with itself.
    def loaded_library(self):
        maps = Path(f"/proc/{self.process.pid}/maps").read_text().splitlines()
        mapped = {Path(line.split(maxsplit=5)[-1]) for line in maps}
        loaded = {path for path in mapped
                  if path in self.side.libraries or path.name.startswith("libarc.so")}
        if len(loaded) != 1 or not loaded <= self.side.libraries:
            names = " and ".join(map(str, loaded)) or "no libarc.so"
            raise Failure(f"{self.side.program} loaded {names}, not the one in {self.side.folder}"
                          " (which needs the link libarc.so.MAJOR)")
        return loaded.pop()

    def trial(self, row, milliseconds):
        print(row, milliseconds, file=self.process.stdin, flush=True)
        return float(self.read_line())


@contextlib.contextmanager
def serve(side, patterns):
    search = os.pathsep.join(filter(None, [str(side.folder), os.environ.get("LD_LIBRARY_PATH")]))
    with subprocess.Popen([side.program, "--serve", *patterns], text=True,
                          env={**os.environ, "LD_LIBRARY_PATH": search},
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield Server(side, process)


def measure(sides, row, rounds, milliseconds):
    """Each side's costs by round. New processes, so that no row inherits another's heap."""
    costs = [], []
    with serve(sides[0], [row]) as old, serve(sides[1], [row]) as new:
        turns = list(zip((old, new), costs))
        for server, _ in turns:
            server.trial(row, milliseconds // 2)  # fills the heap and binds the symbols
        for _ in range(rounds):
            for server, own_costs in turns:
                own_costs.append(server.trial(row, milliseconds))
            turns.reverse()  # so that neither gains from its place
    return costs


def ratio(old, new):
    if old == 0:
        return 1 if new == 0 else math.inf
    return new / old


def compare(sides, patterns, rounds, milliseconds):
    with serve(sides[0], ["*"]) as old, serve(sides[1], patterns) as new:
        rows = [row for row in new.units if row in old.units]
    if not rows:
        raise Failure(f"the old program lacks {', '.join(new.units)}", EXIT_USAGE)
    for label, server in ("old", old), ("new", new):
        print(f"{label}: {server.side.program}\n  on {server.library}")
    print(f"Medians of {rounds} interleaved rounds of {milliseconds} ms. Lower is better.")
    print("new/old is the median of each round's ratio; the middle half of them lie in the range.")

    width = max(map(len, ["row", *new.units]))
    print(f"\n{'row':{width}} {'old':>10} {'new':>10} {'unit':12} new/old  range")
    losers = []
    for row, unit in new.units.items():
        if row not in rows:
            print(f"{row:{width}} not in the old program")
            continue
        before, after = measure(sides, row, rounds, milliseconds)
        ratios = sorted(map(ratio, before, after))
        lost = median(ratios) > 1 + TOLERANCE
        if lost:
            losers.append(row)
        print(f"{row:{width}} {median(before):10.2f} {median(after):10.2f} {unit:12}"
              f" {median(ratios):7.3f}  {ratios[rounds // 4]:.2f} to {ratios[-1 - rounds // 4]:.2f}"
              f"{'  WORSE' if lost else ''}", flush=True)
    names = ": " + " ".join(losers) if losers else "."
    print(f"\n{len(losers)} of {len(rows)} rows lose more than {TOLERANCE:.0%}{names}")


def parse_side(text):
    program, _, folder = text.rpartition(":")
    if not program or not folder:
        raise argparse.ArgumentTypeError(f"'{text}' is not PROGRAM:FOLDER")
    if not (os.path.isfile(program) and os.access(program, os.X_OK)):
        raise argparse.ArgumentTypeError(f"'{program}' is not a program")
    libraries = frozenset(p.resolve() for p in Path(folder).glob("libarc.so*") if p.is_file())
    if not libraries:
        raise argparse.ArgumentTypeError(f"there is no libarc.so in '{folder}'")
    return Side(Path(program).resolve(), Path(folder).resolve(), libraries)


def parse_rounds(text):
    if not (text.isdecimal() and 1 <= int(text) <= MOST_ROUNDS):
        raise argparse.ArgumentTypeError(f"needs a number from 1 to {MOST_ROUNDS}, not '{text}'")
    return int(text)


def main():
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("old", type=parse_side, help="PROGRAM:FOLDER")
    parser.add_argument("new", type=parse_side, help="PROGRAM:FOLDER")
    parser.add_argument("rows", nargs="*", default=[], metavar="ROW",
                        help="a row's name or a pattern (default: all but 'scale-*')")
    parser.add_argument("--rounds", type=parse_rounds, metavar="N",
                        help=f"take the median of N rounds (default: {FULL_EFFORT[0]})")
    parser.add_argument("--quick", action="store_true", help="3 short rounds: too noisy to quote")
    options = parser.parse_intermixed_args()
    rounds, milliseconds = QUICK_EFFORT if options.quick else FULL_EFFORT
    try:
        compare((options.old, options.new), options.rows, options.rounds or rounds, milliseconds)
    except (Failure, OSError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        sys.exit(getattr(error, "status", 1))


if __name__ == "__main__":
    main()
