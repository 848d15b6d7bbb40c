"""Compares wordcount with tr, sort and uniq.

Usage: test_wordcount.py EXECUTABLE
"""

import os
import random
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

BLOCK_SIZE = 128 << 10
PIPELINE = r"tr -cs A-Za-z '\n' | tr A-Z a-z | sed '/^$/d' | sort | uniq -c | sort -k1,1nr -k2"
COMMAND = [*shlex.split(os.environ.get("MESON_EXE_WRAPPER", "")), os.path.abspath(sys.argv.pop(1))]


def expected(text):
    counts = subprocess.run(PIPELINE, shell=True, input=text, stdout=subprocess.PIPE, check=True,
                            env={**os.environ, "LC_ALL": "C"}).stdout
    return b"".join(line.lstrip() for line in counts.splitlines(keepends=True))


def wordcount(*arguments, text=b"", stdout=subprocess.PIPE):
    return subprocess.run([*COMMAND, *arguments], input=text, stdout=stdout,
                          stderr=subprocess.PIPE, env={**os.environ, "LC_ALL": "C"}, check=False)


class Wordcount(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def file(self, name, text):
        (self.folder / name).write_bytes(text)
        return self.folder / name

    def assert_counts(self, result, text):
        self.assertEqual((result.returncode, result.stderr), (0, b""))
        self.assertTrue(result.stdout == expected(text), result.stdout[:200])

    def assert_matches(self, text):
        self.assert_counts(wordcount(text=text), text)

    def test_prints_the_most_frequent_first(self):
        self.assertEqual(wordcount(text=b"b The a, THE's the").stdout, b"3 the\n1 a\n1 b\n1 s\n")

    def test_input_without_words_prints_nothing(self):
        for text in [b"", b"@[`{ 0\0\xe9\xc1"]:
            self.assert_matches(text)

    def test_binary_input(self):
        self.assert_matches(random.Random(1).randbytes(3 * BLOCK_SIZE))

    def test_one_huge_word(self):
        self.assert_matches(b"aB" * (8 * BLOCK_SIZE))

    def test_words_at_the_end_of_a_block(self):
        for before in range(6):
            self.assert_matches(b" " * (BLOCK_SIZE - before) + b"Word")

    def test_a_word_ends_with_its_file(self):
        result = wordcount(self.file("a", b"one two"), "-", self.file("b", b"two"), text=b"one")
        self.assert_counts(result, b"one two one two")

    def test_unreadable_files_are_named_and_the_rest_counted(self):
        result = wordcount(self.folder / "missing", self.file("a", b"one"), self.folder)
        self.assertEqual((result.returncode, result.stdout), (1, b"1 one\n"))
        self.assertEqual(result.stderr.decode().splitlines(), [
            f"wordcount: cannot read {self.folder}/missing: No such file or directory",
            f"wordcount: cannot read {self.folder}: Is a directory",
        ])

    def test_failed_output_is_an_error(self):
        with open(self.file("read-only", b""), "rb") as output:
            result = wordcount(text=b"one", stdout=output)
        self.assertEqual(result.returncode, 1)
        self.assertIn(b"cannot write the counts", result.stderr)


if __name__ == "__main__":
    unittest.main()
