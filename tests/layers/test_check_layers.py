"""Plants faults in a small tree, to show that scripts/check-layers notices them."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().parents[2] / "scripts/check-layers"
ENGINE = "stress/explore/engine"
TABLE = "## Layers\n\n| Folder | Holds |\n|---|---|\n| `high/` | |\n| `low/` | |\n"
TREE = {
    "docs/design.md": TABLE,
    "meson.build": "project('planted', 'c')\nsubdir('src')\nsubdir('stress')\n",
    "src/meson.build": "static_library('src', 'high/top.c', 'low/a.c', 'low/b.c')\n",
    "src/high/top.h": "extern int top;\n",
    "src/high/top.c": '#include "low/a.h"\nint top, *top_uses = &a;\n',
    "src/low/a.h": "extern int a;\n",
    "src/low/a.c": '#include "a.h"\n#include "low/b.h"\nint a;\n',
    "src/low/b.h": '/*\n#include "high/top.h"\n*/\n',
    "src/low/b.c": "int b;\n",
    "stress/meson.build": "static_library('e', 'explore/engine/x.c', 'explore/engine/y.c')\n",
    f"{ENGINE}/x.c": "extern int y;\nint x, *x_uses = &y;\n",
    f"{ENGINE}/y.c": "int y;\n",
}


class CheckLayers(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.root = Path(folder.name)

    def expect(self, planted, status, *messages):
        for name, text in (TREE | planted).items():
            path = self.root / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if not path.exists() or path.read_text() != text:
                path.write_text(text)
            if name not in TREE:
                self.addCleanup(path.unlink)
        result = subprocess.run([sys.executable, SCRIPT, "--root", self.root], text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)
        self.assertEqual(result.returncode, status, result.stdout)
        for message in messages:
            self.assertIn(message, result.stdout)

    def test_sound_tree(self):
        self.expect({}, 0)

    def test_upward_symbol(self):
        self.expect({"src/low/b.c": "extern int top;\nint *b = &top;\n"}, 1,
                    "upward: src/low/b.c uses src/high/top.c (symbol top)")

    def test_upward_include(self):
        for name in '"high/top.h"', '"../high/top.h"', "<high/top.h>":
            self.expect({"src/low/b.h": f"#include {name}\n"}, 1,
                        f"upward: src/low/b.h uses src/high/top.h (#include {name})")

    def test_circle_of_an_include_and_a_symbol(self):
        self.expect({"src/low/b.c": "extern int a;\nint *b = &a;\n"}, 1, "circle in src/low/",
                    'src/low/a.c uses src/low/b.h (#include "low/b.h")',
                    "src/low/b.c uses src/low/a.c (symbol a)")

    def test_circle_in_the_engine(self):
        self.expect({f"{ENGINE}/y.c": "extern int x;\nint y, *y_uses = &x;\n"}, 1,
                    f"circle in {ENGINE}/", f"{ENGINE}/y.c uses {ENGINE}/x.c (symbol x)")

    def test_files_outside_the_layers(self):
        self.expect({"src/loose.h": "", "src/other/c.h": ""}, 1,
                    "no layer: src/loose.h", "no layer: src/other/c.h")

    def test_source_without_an_object(self):
        self.expect({"src/low/c.c": ""}, 2, "does not compile src/low/c.c")

    def test_bad_tables(self):
        for text, message in [("# Design\n", "has no table"),
                              (TABLE + "| `low/` | |\n", "twice"),
                              (TABLE + "| `gone/` | |\n", "does not exist"),
                              (TABLE + "| low | |\n", "first column")]:
            self.expect({"docs/design.md": text}, 2, message)


if __name__ == "__main__":
    unittest.main()
