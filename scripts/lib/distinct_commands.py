"""Filters a compile_commands.json down to one command for each file and set of macros.

Many files are compiled for several targets, and clang-tidy would check them once for each.
"""

import json
import re
import sys

commands = {}
for entry in json.load(sys.stdin):
    macros = frozenset(re.findall(r"-D\S+", entry["command"]))
    commands.setdefault((entry["file"], macros), entry)
json.dump(list(commands.values()), sys.stdout)
