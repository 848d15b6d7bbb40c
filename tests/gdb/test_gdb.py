"""Runs real gdb on subject.c, with an installed and stripped library.

Usage: test_gdb.py BUILD SUBJECT [CLASS...]
"""

import ast
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
BUILD, SUBJECT = (Path(argument).resolve() for argument in sys.argv[1:3])
COMPILER = shlex.split(os.environ.get("CC", "cc"))
MARK = "@@@\n"


def without_addresses(text):
    return re.sub(r"0x[0-9a-f]{6,}", "ADDRESS", text)


def counting(size):
    return ", ".join(map(str, range(size)))


# Each promise has commands and their exact output, in which every long address reads ADDRESS.
PROMISES = {
    "slots_show_what_they_hold": {
        "output the.empty": "slot -> NULL",
        "output the.greeting": 'slot -> "hello"',
        "output the.untyped": "slot -> <config at ADDRESS>",
    },
    "typed_slots_show_their_struct": {
        "output the.current": "slot -> <config at ADDRESS> {port = 8080, next = slot -> NULL}",
        "output the.typed_value": "slot -> 0.5",
        "output the.unset": "slot -> NULL",
    },
    "weak_references_show_their_target": {
        "output the.weak": 'weak -> "target"',
        "output the.expired": "weak -> <expired>",
        "output the.never_set": "weak -> NULL",
        "info arc the.expired": "expired",
    },
    "values_show_their_contents": {
        "output the.numbers":
            "ADDRESS array of 6 {-7, true, false, -9223372036854775808, 2.5, NULL}",
        "output the.vector": 'ADDRESS vector3 {1, 2.0, "z"}',
        "output the.interned": 'ADDRESS "name"',
        "output the.grown": "ADDRESS array of 40 {%s}" % counting(40),
        "output (arc_value *)0x2a00000001": "42",
        "output (arc_value *)0": "NULL",
    },
    "containers_show_their_contents": {
        "output the.settings": 'ADDRESS map of 1 {["ports"] = array of 2 {0, 1}}',
        "output the.no_keys": "ADDRESS map of 0 {}",
        "output the.channel": "ADDRESS channel holding 2 of 5",
        "output the.closed": "ADDRESS closed channel holding 0 of 1",
        "output the.bytes": r'ADDRESS bytes of 7 "GET /\015\n"',
        "output the.slice": 'ADDRESS bytes of 2 "ET"',
        "output the.pool": "ADDRESS pool of 2",
    },
    "info_arc_gives_type_and_count": {
        "info arc the.thrice": "config at ADDRESS, count 3",
        "info arc (long)the.thrice": "config at ADDRESS, count 3",
        "info arc the.current": "config at ADDRESS, count 1",
        "info arc the.weak": 'string at ADDRESS, count 1: "target"',
        "info arc the.nameless": "object at ADDRESS, count 1",
        "info arc 0x100000003": "bool, unboxed: true",
        "info arc the.empty": "NULL",
    },
    "immortal_and_dead_objects_are_named_so": {
        "info arc the.immortal": "config at ADDRESS, immortal",
        "info arc dying": "stopper at ADDRESS, dead",
        "info arc the.freed": "config at ADDRESS, dead",
        "output (arc_value *)the.freed": "<dead config at ADDRESS>",
    },
    "a_hot_count_without_tables_is_called_a_lower_bound": {
        "info arc the.lost_tables":
            "config at ADDRESS, count at least 2 (hot, and the threads' counts were not found)",
    },
    "users_text_stays_text": {
        "output the.awkward": r'ADDRESS "a\"b\\c\n\033[2J\000\377%s"',
        "info arc the.odd_name": r'"a\033[31m\n>" at ADDRESS, count 1',
        "output (arc_value *)the.impostor": "<array at ADDRESS>",
    },
    "cycles_end": {
        "output the.cycle": "ADDRESS array of 1 {<array at ADDRESS again>}",
        "output the.own_map": r'ADDRESS map of 1 {["\033\"\000"] = <map at ADDRESS again>}',
        "output the.looped":
            "slot -> <config at ADDRESS> {port = 1, next = slot -> <config at ADDRESS>}",
    },
    "print_settings_are_honoured": {
        "output the.huge": "ADDRESS array of 100000 {%s, ...}" % counting(200),
        "with print elements 3 -- output the.huge": "ADDRESS array of 100000 {0, 1, 2, ...}",
        "with print elements 3 -- output the.large": 'ADDRESS "xxx"...',
        "with print elements 0 -- output the.large": 'ADDRESS "%s"' % ("x" * 1000),
        "with print elements 2 -- output the.settings":
            'ADDRESS map of 1 {["po"...] = array of 2 {0, ...}}',
        "with print max-depth 1 -- output the.settings":
            'ADDRESS map of 1 {["ports"] = array of 2 {...}}',
    },
    "bad_input_gets_a_short_answer": {
        "output the.wild": "slot -> <no object at 0x1230>",
        "output the.wild_weak": "weak -> <no weak reference at 0x1230>",
        "output (arc_map *)-16": "<no object at ADDRESS>",
        "output (arc_map *)&the": "<no object at ADDRESS>",
        "output (arc_map *)((char *)the.settings + 32)": "<no object at ADDRESS>",
        "output the.damaged_array": "<damaged array at ADDRESS>",
        "output *(arc_slot *)8": "Cannot access memory at address 0x8",
        "info arc 8": "There is no libarc object at 0x8.",
        "info arc the.wild_weak": "There is no libarc object at 0x1230.",
        "info arc the": "That is not a pointer, a slot or a weak reference.",
        "info arc missing": 'No symbol "missing" in current context.',
        "info arc": "Usage: info arc EXPRESSION",
    },
}
UNLIMITED = "with print elements 0 -- with print max-depth -1 -- output "
OTHER_COMMANDS = ["info arc the.hot", "output the.promotes", "frame", UNLIMITED + "the.many_keys",
                  UNLIMITED + "the.deep", UNLIMITED + "the.damaged_string"]


class Installation(unittest.TestCase):
    """The files that meson would install, in a temporary folder that stands for the root."""

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.root = Path(folder.name).resolve()
        # Running `meson install` would overwrite the log that `ninja uninstall` goes by.
        plan = json.loads((BUILD / "meson-info/intro-installed.json").read_text())
        options = json.loads((BUILD / "meson-info/intro-buildoptions.json").read_text())
        folders = {option["name"]: option["value"] for option in options}
        cls.share = cls.staged(folders["prefix"], folders["datadir"])
        cls.libraries = cls.staged(folders["prefix"], folders["libdir"])
        cls.libraries.mkdir(parents=True)
        library = (BUILD / "src/libarc.so.1").resolve()
        subprocess.run(["strip", "-o", cls.libraries / library.name, library], check=True)
        (cls.libraries / "libarc.so.1").symlink_to(library.name)
        for source, destination in plan.items():
            if source.endswith(".py"):
                target = cls.staged(folders["prefix"], destination)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(source, target)

        # A gdb of the same prefix: its data folder has the installation's auto-load files.
        cls.data = cls.root / "gdb-data"
        (cls.data / "auto-load" / cls.root.parent.relative_to("/")).mkdir(parents=True)
        (cls.data / "auto-load" / cls.root.relative_to("/")).symlink_to(cls.share / "gdb/auto-load")
        (cls.data / "python").symlink_to(cls.gdb([], ["python print(gdb.PYTHONDIR)"])[0])
        cls.same_prefix = [f"--data-directory={cls.data}"]

    @classmethod
    def staged(cls, prefix, path):
        return cls.root / Path(prefix, path).relative_to("/")

    @classmethod
    def gdb(cls, arguments, commands):
        """Returns the output of each command."""
        line = ["gdb", "-nx", "-batch", "-iex", "set debuginfod enabled off", *arguments,
                "-ex", f"set environment LD_LIBRARY_PATH {cls.libraries}",
                "-ex", "set may-call-functions off"]
        for command in commands:
            line += ["-ex", "echo @@@\\n", "-ex", command]
        env = {name: value for name, value in os.environ.items()
               if not name.startswith(("DEBUGINFOD_", "ARC_"))}
        output = subprocess.run(line, env=env | {"LC_ALL": "C"}, text=True, check=False, timeout=99,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
        if "Traceback" in output or "Python Exception" in output:
            raise AssertionError(output)
        return [without_addresses(text).strip() for text in output.split(MARK)[1:]]

    @classmethod
    def at_stop(cls, arguments, commands):
        _, run, *outputs = cls.gdb([*arguments, SUBJECT], ["break stop", "run", *commands])
        if "Breakpoint 1, stop" not in run:
            raise AssertionError(run)
        return outputs


class Printing:
    """What must hold both in a process and in a core file."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        commands = [command for promise in PROMISES.values() for command in promise]
        commands += OTHER_COMMANDS
        cls.output = dict(zip(commands, cls.ask(commands)))

    def test_a_hot_count_includes_every_thread(self):
        output = self.output["info arc the.hot"]
        if self.output["output the.promotes"] == "true":
            self.assertEqual(output, "config at ADDRESS, count 81 (hot: 1 shared, 80 in threads)")
        else:
            self.assertEqual(output, "config at ADDRESS, count 81")

    def test_a_map_shows_every_key_once(self):
        pairs = re.findall(r'\["k(\d+)"\] = (\d+)', self.output[UNLIMITED + "the.many_keys"])
        self.assertCountEqual(pairs, [(str(i), str(i)) for i in range(1000)])

    def test_a_backtrace_gives_only_sizes(self):
        self.assertIn("argument=ADDRESS array of 40 {...})", self.output["frame"])

    def test_unlimited_output_still_ends(self):
        self.assertRegex(self.output[UNLIMITED + "the.deep"], r"^ADDRESS (array of 2 \{){51}\.\.\.")
        self.assertRegex(self.output[UNLIMITED + "the.damaged_string"],
                         r'^(ADDRESS "x{2000}.*"\.\.\.|<damaged string at ADDRESS>)$')


def keeps(promise):
    return lambda self: self.assertEqual({command: self.output[command] for command in promise},
                                         promise)


for promise_name, commands_and_outputs in PROMISES.items():
    setattr(Printing, "test_" + promise_name, keeps(commands_and_outputs))


class Live(Printing, Installation):
    maxDiff = None

    @classmethod
    def ask(cls, commands):
        return cls.at_stop(cls.same_prefix, commands)


class Core(Printing, Installation):
    maxDiff = None

    @classmethod
    def ask(cls, commands):
        core = cls.root / "core"
        # Small stacks and one malloc arena keep the file small.
        small = ["-ex", "set exec-wrapper prlimit --stack=262144",
                 "-ex", "set environment MALLOC_ARENA_MAX 1"]
        cls.at_stop(small, [f"gcore {core}"])
        return cls.gdb([*cls.same_prefix, SUBJECT, core], commands)


class Loading(Installation):
    def source_line(self):
        line = re.search(r"^source /usr/local/share/(.*)", (PROJECT / "docs/gdb.md").read_text(),
                         re.MULTILINE)
        return f"source {self.share / line[1]}"

    def test_another_prefix_needs_the_documented_line_and_no_more(self):
        before, _, after = self.at_stop(
            [], ["output the.empty", self.source_line(), "output the.empty"])
        self.assertEqual((before, after), ("{opaque = 0x0}", "slot -> NULL"))

    def test_it_survives_loading_twice_and_other_scripts(self):
        outputs = self.at_stop([*self.same_prefix, "-iex", self.source_line()],
                               ["python read = View = None", "output the.greeting"])
        self.assertEqual(outputs[1], 'slot -> "hello"')


class Manual(Installation):
    def test_the_session_in_the_manual_is_real(self):
        page = (PROJECT / "docs/gdb.md").read_text()
        source = re.search(r"```c\n(.*?)```", page, re.DOTALL)[1]
        program = self.root / "shop"
        subprocess.run([*COMPILER, "-g", f"-I{PROJECT}/include", "-xc", "-", f"-L{self.libraries}",
                        "-l:libarc.so.1", "-o", program], input=source, text=True, check=True)
        steps = re.findall(r"^\(gdb\) (.*)\n(.*)", page, re.MULTILINE)
        self.assertTrue(steps)
        outputs = self.gdb([*self.same_prefix, program], ["run", "frame function main"] +
                           [command for command, _ in steps])
        self.assertEqual(outputs[2:], [without_addresses(shown) for _, shown in steps])


class Layouts(unittest.TestCase):
    def test_the_scripts_numbers_are_the_librarys(self):
        tree = ast.parse((PROJECT / "src/gdb/arc-gdb.py").read_text())
        tree.body = [node for node in tree.body if isinstance(node, ast.Assign)
                     and ast.unparse(node.targets).isupper()]
        script = {}
        exec(compile(tree, "arc-gdb.py", "exec"), script)
        facts = {name: value for name, value in script.items() if name.startswith("ARC_")}
        facts["CLOSED"] = script["CHANNEL_CLOSED"]
        facts |= {f"sizeof({name})": size for name, size in script["SIZE"].items()}
        facts |= {f"offsetof({name}, {member})": offset
                  for name, members in script["OFFSET"].items()
                  for member, offset in members.items()}
        files = ["containers/bytes.c", "containers/channel.c", "object/map_storage.h", "object/sequence.h",
                 "object/side_table.h"]
        source = [f'#include "{name}"' for name in files]
        source += [f'_Static_assert({fact} == {value}U, "arc-gdb.py has a stale {fact}");'
                   for fact, value in facts.items()]
        result = subprocess.run(
            [*COMPILER, "-std=c11", "-D_GNU_SOURCE", "-fsyntax-only",
             f"-I{PROJECT}/include", f"-I{PROJECT}/src", "-xc", "-"],
            input="\n".join(source), text=True, capture_output=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], *sys.argv[3:]])
