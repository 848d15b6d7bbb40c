"""Builds the programs of docs/debugging.md in several ways, and reads their reports.

Usage: test_reports.py LIBRARY ARCHIVE INCLUDE_FLAGS... -- COMPILER...
"""

import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

LIBRARY, ARCHIVE = map(os.path.abspath, sys.argv[1:3])
SPLIT = sys.argv.index("--")
COMPILER = sys.argv[SPLIT + 1:] + sys.argv[3:SPLIT]
PAGE = (Path(__file__).resolve().parents[2] / "docs/debugging.md").read_text()
PROGRAMS = dict(re.findall(r"`(\w+)\.c`:\n\n```c\n(.*?)```", PAGE, re.DOTALL))
REPORTS = re.findall(r"^\$ ARC_DEBUG=(\S+) \./(\w+)\n((?:libarc: .*\n)+)", PAGE, re.MULTILINE)


def without_addresses(text):
    return re.sub(r"0x[0-9a-f]+", "0x", text)


class Reports(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp()).resolve()
        self.addCleanup(shutil.rmtree, self.folder)

    def build(self, name, *flags, file=None, library=LIBRARY):
        file = file or name
        (self.folder / f"{file}.c").write_text(PROGRAMS[name])
        subprocess.run([*COMPILER, "-Wall", "-Werror", *flags, f"{file}.c", library, "-pthread",
                        f"-Wl,-rpath,{Path(LIBRARY).parent}", "-o", file],
                       cwd=self.folder, check=True)

    def report(self, file, debug="check", **variables):
        result = subprocess.run([f"./{file}"], cwd=self.folder, capture_output=True, text=True,
                                env={**os.environ, "ARC_DEBUG": debug, **variables}, check=False)
        self.assertRegex(result.stderr, r"\A(libarc: .*\n)+\Z")
        return without_addresses(result.stderr)

    def assert_as_shown(self, report):
        shown = next(text for _, name, text in REPORTS if name == "twice")
        self.assertEqual(report, without_addresses(shown))

    def path_with(self, name, script):
        """A PATH that has only this program."""
        (self.folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.folder / name).chmod(0o755)
        return str(self.folder)

    def test_the_page_shows_what_its_programs_report(self):
        self.assertEqual(len(PROGRAMS), PAGE.count("\nint main("))
        self.assertEqual(len(REPORTS), PAGE.count("\n$ ARC_DEBUG="))
        for name in PROGRAMS:
            self.build(name, "-g")
        for debug, name, shown in REPORTS:
            self.assertEqual(self.report(name, debug), without_addresses(shown))

    def test_addr2line_serves_as_well_and_is_started_once(self):
        self.build("twice", "-gdwarf-4")
        path = self.path_with("addr2line", f'echo >>starts; exec {shutil.which("addr2line")} "$@"')
        self.assert_as_shown(self.report("twice", PATH=path))
        self.assertEqual((self.folder / "starts").read_text(), "\n")

    def test_program_at_a_fixed_address_gets_the_same_report(self):
        self.build("twice", "-gdwarf-4", "-no-pie")
        self.assert_as_shown(self.report("twice"))

    def test_static_program_gets_the_same_report(self):
        self.build("twice", "-gdwarf-4", "-static", library=ARCHIVE)
        self.assert_as_shown(self.report("twice"))

    def test_static_program_sees_what_an_array_holds(self):
        self.build("leak", "-static", library=ARCHIVE)
        self.assertIn('held by type "array"', self.report("leak", "leaks"))

    def test_without_debug_information_functions_are_still_named(self):
        self.build("twice")
        self.assertIn("allocated at new_point (twice+0x)\n", self.report("twice"))

    def test_stripped_program_gets_offsets(self):
        self.build("twice", "-s")
        self.assertIn("allocated at twice+0x\nlibarc:     from twice+0x\n", self.report("twice"))

    def test_without_a_working_symbolizer_exported_functions_are_named(self):
        self.build("twice", "-g", "-rdynamic")
        for script in ("exit 1", "echo 0x; echo nonsense:"):
            report = self.report("twice", PATH=self.path_with("addr2line", script))
            self.assertIn("allocated at twice+0x\nlibarc:     from main (twice+0x)\n", report)

    def test_file_names_stay_text(self):
        file = "a b;$(c):1%s\n\x1b"
        self.build("twice", "-gdwarf-4", file=file)
        self.assert_as_shown(self.report(file).replace(r"a b;$(c):1%s\n\x1b", "twice"))


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    unittest.main(argv=sys.argv[:1], verbosity=2)
