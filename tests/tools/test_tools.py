"""Runs a user's program under debugging tools. Usage: test_tools.py SUBJECT [TEST]..."""

import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SUBJECT = os.path.abspath(sys.argv[1])
HERE = Path(__file__).resolve().parent
SHARING = (
    "slots guards arrays weak_references interning pools batches budgets flush_all reclaimer "
    "cycles uniqueness maps channels byte_buffers"
).split()
HOSTILE_NAME = b'a"\n\x1b[2J%s%n\\\xff'
ESCAPED_NAME = r'"a\"\n\x1b[2J%s%n\\\xff"'
SITE = r"\w+ \((.+):(\d+)\)"


def run(*command, **variables):
    return subprocess.run(
        command, capture_output=True, text=True, check=False, env={**os.environ, **variables}
    )


def site_comment(path, line):
    """What the "site:" comment says on a source line."""
    source = (HERE / Path(path).name).read_text().splitlines()[int(line) - 1]
    return re.search(r"site: (.*) \*/", source)[1]


def fixed_addresses():
    """GCC 12's sanitizers cannot start where the kernel randomises more than 28 address bits."""
    return ("setarch", "-R") if run("setarch", "-R", "true").returncode == 0 else ()


class ToolTest(unittest.TestCase):
    launcher = ()
    debug = ""

    def launch(self, *arguments, **variables):
        return run(*self.launcher, SUBJECT, *arguments, **{"ARC_DEBUG": self.debug, **variables})

    def assert_clean(self, *scenarios, **variables):
        for scenario in scenarios:
            with self.subTest(scenario, **variables):
                result = self.launch(scenario, **variables)
                self.assertEqual(result.stderr, "", result.stderr)
                self.assertEqual(result.returncode, 0)

    def assert_reported(self, pattern, *scenarios):
        for scenario in scenarios:
            with self.subTest(scenario):
                result = self.launch(scenario)
                self.assertRegex(result.stderr, pattern)
                self.assertNotEqual(result.returncode, 0)


class ThreadSanitizer(ToolTest):
    launcher = fixed_addresses()

    def test_correct_sharing_gets_no_report(self):
        for fence in ("", "full"):
            self.assert_clean(*SHARING, "work_out_on_threads", ARC_FENCE=fence)

    def test_race_on_a_payload_is_reported(self):
        self.assert_reported(r"(?s)data race.*write_payload", "race_on_payload")


class MemoryChecks:
    def test_correct_program_is_clean(self):
        self.assert_clean("use_everything_once")

    def test_what_is_queued_or_in_a_global_at_exit_is_no_leak(self):
        self.assert_clean("exit_with_queued_release", "exit_past_budget", "exit_with_globals")

    def test_immortal_object_and_what_it_holds_are_no_leak(self):
        self.assert_clean("exit_with_immortal")

    def test_read_after_the_last_release_is_reported(self):
        self.assert_reported(
            self.stale_read, "read_after_release", "read_after_release_of_weakly_held"
        )

    def test_library_hides_no_leak(self):
        self.assert_reported(
            self.leak,
            "leak_plainly",
            "leak_last_retained",
            "leak_after_slot",
            "leak_after_another_thread_settles",
            "leak_weakly_held",
        )


class AddressSanitizer(MemoryChecks, ToolTest):
    launcher = fixed_addresses()
    stale_read = r"(?s)heap-use-after-free.*read_after_release"
    leak = r"Direct leak of \d+ byte\(s\) in 1 object"


class Valgrind(MemoryChecks, ToolTest):
    launcher = "valgrind -q --leak-check=full --error-exitcode=9 --read-inline-info=no".split()
    stale_read = r"(?s)Invalid read of size 8.*read_after_release.*free'd"
    leak = r"(?s)in 1 blocks are definitely lost.*new_probe"


class OtherValgrindTools(unittest.TestCase):
    scenario = (SUBJECT, "print_distance_between_objects")

    def launch(self, tool, debug=""):
        writes_profile = tool in ("massif", "dhat", "callgrind")
        with tempfile.TemporaryDirectory() as folder:
            output = [f"--{tool}-out-file={folder}/profile"] if writes_profile else []
            result = run("valgrind", "-q", "--read-inline-info=no", f"--tool={tool}", *output,
                         *self.scenario, ARC_DEBUG=debug)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result

    def test_objects_lie_as_they_do_without_valgrind(self):
        usual = run(*self.scenario, ARC_DEBUG="").stdout
        for tool in ("massif", "dhat", "callgrind", "helgrind", "drd"):
            with self.subTest(tool):
                self.assertEqual(self.launch(tool).stdout, usual)

    def test_dhat_gets_no_request_to_warn_of(self):
        for debug in ("", "check"):
            with self.subTest(debug):
                self.assertNotIn("Warning", self.launch("dhat", debug).stderr)


class Check(ToolTest):
    debug = "check"

    def abort_message(self, *arguments, **variables):
        result = self.launch(*arguments, **variables)
        self.assertEqual(result.returncode, -signal.SIGABRT, result.stderr)
        self.assertRegex(result.stderr, r"\A(libarc: .*\n)+\Z")
        return result.stderr

    def test_correct_programs_are_not_stopped(self):
        self.assert_clean(*SHARING, "work_out_on_threads", "exit_with_globals")

    def test_foreign_and_interior_pointers_are_stopped(self):
        for scenario in ("pass_foreign", "pass_interior"):
            self.assertRegex(self.abort_message(scenario), r"arc_retain: \w+ is not an object")

    def test_each_misuse_names_the_call_and_the_type(self):
        for scenario, call, fault in (
            ("release_twice_in_batch", "arc_release", "released too often"),
            ("release_after_release_later", "arc_release", "released too often"),
            ("release_what_a_field_owns", "arc_release", "already destroyed"),
            ("release_what_a_slot_owns", "arc_slot_store", "already destroyed"),
            ("retain_the_dead", "arc_retain", "being destroyed"),
            ("release_in_destructor", "arc_release", "being destroyed"),
        ):
            with self.subTest(scenario):
                pattern = rf'^libarc: {call}: \w+ of type "probe" is {fault}'
                self.assertRegex(self.abort_message(scenario), pattern)

    def test_reference_that_outlives_its_destructor_names_the_type(self):
        self.assertRegex(self.abort_message("retain_in_destructor"), r'"probe" has a .* outlives')

    def test_every_call_that_takes_an_object_names_itself(self):
        calls = self.launch("pass_dead").stdout.splitlines()
        # Programs never name what inline.h declares; those report as the calls that they serve.
        paths = HERE.parents[1].glob("include/arc/*.h")
        headers = "".join(path.read_text() for path in paths if path.name != "inline.h")
        # A `void *` is an object, unless it is the user's own data or context.
        parameter = r"(?:void \*(?!data|context)|arc_(?:value|pool|map|channel|bytes) \*+)\w"
        takers = re.findall(rf"ARC_API [^;(]*?(\w+)\([^;]*?{parameter}", headers)
        self.assertEqual({call.split("(")[0] for call in calls}, set(takers))
        for call in calls:
            with self.subTest(call):
                pattern = rf'^libarc: {call.split("(")[0]}: \w+ of type "probe"'
                self.assertRegex(self.abort_message("pass_dead", call, PATH=""), pattern)

    def test_double_release_says_where_the_object_was_allocated_and_freed(self):
        message = self.abort_message("release_twice", "point")
        self.assertIn('of type "point" is already destroyed', message)
        for event in ("allocated", "freed", "called"):
            site = re.search(rf"  {event} (?:at|from) {SITE}", message)
            self.assertEqual(site_comment(*site.groups()), event)

    def test_stack_from_a_destructor_has_none_of_the_librarys_frames(self):
        stack = self.abort_message("release_in_destructor").split("called ")[1]
        functions = set(re.findall(r"from (\S+)", stack)) - {"release_in_destructor", "main"}
        self.assertEqual(functions, {"release_self", "destroy_probe"})

    def test_type_names_stay_text(self):
        self.assertIn(ESCAPED_NAME, self.abort_message("release_twice", HOSTILE_NAME))

    def test_long_type_name_is_marked_as_cut(self):
        for name in ("n" * 5000, "\x01" * 90):
            self.assertIn('..." is already destroyed', self.abort_message("release_twice", name))


class Leaks(ToolTest):
    debug = "leaks"

    def test_leaks_are_listed_by_type_and_site(self):
        result = self.launch("leak_from_three_sites")
        self.assertEqual(result.returncode, 0)
        self.assertRegex(result.stderr, r"^libarc: 5 leaked objects")
        pattern = rf'(\d+) of type "(\w+)", (\d+) bytes, allocated at {SITE}'
        rows = re.findall(pattern, result.stderr)
        self.assertCountEqual(
            [(*row[:3], site_comment(*row[3:])) for row in rows],
            [
                ("3", "point", "48", "three points"),
                ("1", "point", "16", "one point"),
                ("1", "string", "5", "a string"),
            ],
        )

    def groups(self, scenario):
        """Each group's role, count and type, and its holder's type or ""."""
        result = self.launch(scenario)
        self.assertEqual(result.returncode, 0, result.stderr)
        pattern = r'(\w+): (\d+) of type "(\w+)".*\n(?:.*  from .*\n)*(?:.*held by type "(\w+)")?'
        return [" ".join(group).strip() for group in re.findall(pattern, result.stderr)]

    def test_root_comes_first_and_every_other_object_names_its_holder(self):
        root, *rest = self.groups("leak_holder_of_everything")
        self.assertEqual(root, "root 1 probe")
        pairs = ("member probe,array probe,pool array,map array,vector3 array,bytes array,"
                 "element array,entry pool,value map,component vector3,bytes bytes,"
                 "channel array,message channel")
        self.assertCountEqual(rest, [f"held 1 {pair}" for pair in pairs.split(",")])

    def test_holder_is_given_with_its_site(self):
        report = self.launch("leak_holder_of_everything").stderr
        site = re.search(rf'held by type "map", allocated at {SITE}', report)
        self.assertEqual(site_comment(*site.groups()), "map")

    def test_a_tail_holds_and_a_weak_reference_does_not_even_if_the_type_is_gone(self):
        self.assertEqual(self.groups("leak_tail_and_weak_target"),
                         ["root 1 node", "root 1 watched", "held 1 last node"])

    def test_only_the_cycle_that_nothing_else_holds_is_blamed(self):
        first, *rest = self.groups("leak_ring_that_holds_a_ring")
        self.assertEqual(first, "cycle 1 upper upper")
        self.assertEqual({group.split()[0] for group in rest}, {"held"})

    def test_immortal_object_and_what_it_holds_are_no_leak(self):
        self.assert_clean("exit_with_immortal")
        self.assertEqual(self.groups("leak_beside_immortal"), ["root 1 mortal"])

    def test_large_report_shows_the_largest_groups_and_counts_the_rest(self):
        groups = self.groups("leak_many_types")
        self.assertEqual(groups[:50], [f"root 1 t{199 - i}" for i in range(50)])
        self.assertEqual(groups[50:], ["held 19999 probe probe"])
        self.assertIn("and 151 more", self.launch("leak_many_types").stderr)

    def test_busy_site_stops_recording_stacks_but_is_still_named(self):
        self.assertRegex(
            self.launch("leak_from_a_busy_site").stderr,
            r"root: 10000 .* new_probe .*\n(.*  from .*\n)+.*root: 7 .* new_probe .*\n\Z",
        )

    def test_threads_may_run_on_during_the_report(self):
        self.assertIn("root 1 map", self.groups("exit_while_threads_churn"))

    def test_symbolizer_and_program_do_not_disturb_each_other(self):
        for scenario in ("with_child_handler", "as_a_daemon", "with_cancellation_pending"):
            with self.subTest(scenario):
                result = self.launch(f"leak_{scenario}")
                self.assertEqual(result.returncode, 0)
                self.assertRegex(result.stderr, rf"from leak_{scenario} \(.*leaks.c:\d+\)")

    def test_nothing_is_printed_if_settling_and_collecting_leave_nothing(self):
        self.assert_clean(
            "use_everything_once",
            "exit_with_queued_release",
            "exit_past_budget",
            "exit_with_dead_cycle",
            "release_in_exit_handler",
        )

    def test_the_librarys_own_objects_are_not_listed(self):
        self.assertRegex(self.launch("leak_weakly_held").stderr, r"^libarc: 1 leaked object ")

    def test_type_names_stay_text(self):
        self.assertIn(ESCAPED_NAME, self.launch("leak_named", HOSTILE_NAME).stderr)


class Setting(ToolTest):
    def test_nothing_is_printed_by_default(self):
        self.assert_clean("leak_plainly")

    def test_words_combine(self):
        for self.debug in ("check,leaks", "leaks, check"):
            self.assert_reported("is not an object", "pass_foreign")
            self.assertIn("1 leaked object", self.launch("leak_plainly").stderr)
            self.assert_clean("use_everything_once")

    def test_unknown_word_lists_the_valid_ones_and_the_rest_still_apply(self):
        result = self.launch("leak_plainly", ARC_DEBUG="che\nck,leaks")
        self.assertEqual(result.returncode, 0)
        complaint, leaks = result.stderr.splitlines()[:2]
        self.assertRegex(complaint, r'^libarc: .*unknown word "che\\nck".*check and leaks$')
        self.assertIn("1 leaked object", leaks)

    def test_set_id_program_ignores_it(self):
        groups = {os.getgid() + 1} if os.getuid() == 0 else set(os.getgroups()) - {os.getgid()}
        if not groups:
            self.skipTest("this user has no second group to give a file to")
        with tempfile.TemporaryDirectory() as folder:
            copy = shutil.copy(SUBJECT, folder)
            self.assertIn("leaked", run(copy, "leak_named", ARC_DEBUG="leaks").stderr)
            os.chown(copy, -1, groups.pop())
            os.chmod(copy, 0o2710)
            result = run(copy, "leak_named", ARC_DEBUG="leaks,unknown")
        if result.stdout == "privileged: 0\n":
            self.skipTest("this system ignores the set-group-ID bit here")
        self.assertEqual((result.stdout, result.stderr), ("privileged: 1\n", ""))


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    unittest.main(argv=[sys.argv[0], *sys.argv[2:]], verbosity=2)
