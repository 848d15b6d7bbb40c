"""Builds the mutated copy, and looks for a test that fails while a mutant is on."""

import os
import re
import subprocess
import threading
from fnmatch import fnmatchcase

from plant import MutantError

EXPLORER = "stress/explore/arc-explore"
PAGED_STRESS = "stress/arc-stress-paged"
SANITIZERS = ("address", "thread")
NO_MUTANT = 0
TEST_PREFIX = "test:"  # marks a likely test that is not the explorer's
# Most mutants fail within a few schedules, so every scenario gets a glance before any gets more.
GLANCE_DIVISOR = 40
UNLIKELY_DIVISOR = 5
SECONDS_PER_SCHEDULE = 0.1  # hundreds of times the usual; only a stuck explorer takes this long


def run(command, number=NO_MUTANT, timeout=None):
    return subprocess.run(
        command, env={**os.environ, "ARC_MUTANT": str(number)}, timeout=timeout, check=False,
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace",
    )


def require(command, problem):
    result = run(command)
    if result.returncode != 0:
        raise MutantError(f"{problem}:\n{result.stdout}")
    return result.stdout


def sanitized_scenarios(mutant):
    """Pairs of a sanitizer and a stress scenario."""
    pairs = (name.partition(":")[::2] for name in mutant.likely)
    return [(sanitizer, scenario) for sanitizer, scenario in pairs if sanitizer in SANITIZERS]


def fixed_addresses():
    """GCC 12's sanitizers cannot start where the kernel randomises more than 28 address bits."""
    return ["setarch", "-R"] if run(["setarch", "-R", "true"]).returncode == 0 else []


class Hunt:
    def __init__(self, copy, schedules):
        self.copy = copy
        self.build = copy / "build"
        self.schedules = schedules
        self.suites_lock = threading.Lock()
        require(["meson", "setup", self.build, copy, "-Dtests=enabled", "-Dexamples=disabled"],
                "the copy cannot be configured")
        require(["ninja", "-C", self.build, EXPLORER], "the mutants do not compile")
        self.scenarios = require([self.build / EXPLORER, "--list"], "no scenarios").split()

    def explore(self, number, scenario, schedules):
        """Returns what went wrong, or None."""
        command = [self.build / EXPLORER, "--schedules", str(schedules), scenario]
        try:
            result = run(command, number, timeout=60 + schedules * SECONDS_PER_SCHEDULE)
        except subprocess.TimeoutExpired as error:
            raise MutantError(f"the explorer is stuck in {scenario} on mutant {number}") from error
        if result.returncode == 0:
            return None
        if result.returncode < 0:
            return f"explore {scenario}: signal {-result.returncode}"
        report = re.search(r"^FAILED \w+: (.*)\n.* --replay (\d+)", result.stdout, re.M)
        if not report:
            raise MutantError(f"the explorer broke down in {scenario}:\n{result.stdout}")
        return f"explore {scenario}, seed {report[2]}: {report[1]}"

    def check_unchanged(self, scenario, schedules):
        failure = self.explore(NO_MUTANT, scenario, schedules)
        if failure:
            raise MutantError(f"the copy fails with no mutant on: {failure}")

    def glance_at_unchanged(self, scenario):
        self.check_unchanged(scenario, self.share(GLANCE_DIVISOR))

    def share(self, divisor):
        return max(1, self.schedules // divisor)

    def plan(self, mutant, is_listed):
        """Pairs of a scenario and a number of schedules, cheapest and likeliest first."""
        likely = [name for pattern in mutant.likely for name in self.scenarios
                  if fnmatchcase(name, pattern)]
        others = [name for name in self.scenarios if name not in likely]
        yield from ((name, self.share(GLANCE_DIVISOR)) for name in likely + others)
        fewer = self.share(UNLIKELY_DIVISOR)
        yield from ((name, fewer if is_listed else self.schedules) for name in likely)
        yield from ((name, fewer) for name in others)

    def with_explorer(self, number, mutant, is_listed):
        # Searching every scenario in vain takes far longer than the test that is known to catch it.
        if not is_listed and all(name.startswith(TEST_PREFIX) for name in mutant.likely):
            return None
        for scenario, schedules in self.plan(mutant, is_listed):
            failure = self.explore(number, scenario, schedules)
            if failure:
                # A catch counts only if the same schedules pass without the mutant.
                self.check_unchanged(scenario, schedules)
                return failure
        return None

    def build_paged_stress(self, sanitizer):
        build = self.copy / f"build-{sanitizer}"
        with self.suites_lock:
            if not build.exists():
                require(["meson", "setup", build, self.copy, "-Dtests=enabled",
                         "-Dexamples=disabled", "--buildtype=plain", "-Db_lundef=false",
                         f"-Db_sanitize={sanitizer}"], "the copy cannot be configured")
                require(["ninja", "-C", build, PAGED_STRESS], "the mutants do not compile")
        return build / PAGED_STRESS

    def with_sanitizer(self, number, mutant):
        """Only the sanitizer's own report counts, since the mutant is there to prove it."""
        for sanitizer, scenario in sanitized_scenarios(mutant):
            stress = ["env", "TSAN_OPTIONS=halt_on_error=1", *fixed_addresses(),
                      self.build_paged_stress(sanitizer), scenario, "--threads", "12", "--seconds"]
            output = run([*stress, "5"], number).stdout
            report = re.search(r"\w+Sanitizer: (use-after-poison|data race)", output)
            if report:
                require([*stress, "0.5"], "the copy fails with no mutant on")
                return f"stress {scenario} on pages: {report[0]}"
        return None

    def run_tests(self, number, selection):
        """Returns the first test to fail, or None. Meson builds what the selected tests need."""
        test = ["meson", "test", "-C", self.build]
        result = run([*test, "--maxfail", "1", *selection], number)
        if result.returncode == 0:
            return None
        report = re.search(r"arc:(\w+) / (\S+) +(FAIL|TIMEOUT)", result.stdout)
        if not report:
            raise MutantError(f"the tests cannot be built or run:\n{result.stdout}")
        suite, name, _ = report.groups()
        require([*test, "--suite", suite, name], "the copy fails with no mutant on")
        return f"{suite} {name}"

    def with_suites(self, number, mutant):
        likely = [name.removeprefix(TEST_PREFIX) for name in mutant.likely if name.startswith(TEST_PREFIX)]
        with self.suites_lock:
            catch = self.run_tests(number, likely) if likely else None
            return catch or self.run_tests(number, ["--suite", "unit", "--suite", "stress"])
