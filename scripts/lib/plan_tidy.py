"""Plans a run of clang-tidy that does no work twice.

Usage: plan_tidy.py BUILD SOURCE...
Writes BUILD/tidy/compile_commands.json, and prints the files to check, each ended by a NUL.

A file that several targets compile is checked once for each set of macros. The benchmark's files
are checked as one, because nearly all their time goes on the peers' headers. So their private
names must differ from file to file, and checks that look only at a main file, such as the one for
unused using-declarations, pass them over.
"""

import json
import re
import sys
from pathlib import Path


def distinct(commands):
    first = {}
    for entry in commands:
        first.setdefault((entry["file"], frozenset(re.findall(r"-D\S+", entry["command"]))), entry)
    return list(first.values())


def unify(sources, commands, folder):
    """Writes a file that includes the sources, and returns its command."""
    # This name makes the analyzer treat the included files as its own.
    unified = folder / "UnifiedSource.cpp"
    unified.write_text("".join(
        f'#include "{Path(source).resolve()}" // NOLINT(bugprone-suspicious-include)\n'
        for source in sources))
    model = next(entry for entry in commands if entry["file"].endswith("/" + sources[0]))
    command = model["command"].rpartition(" -c ")[0]
    return {"directory": model["directory"], "file": str(unified),
            "command": f"{command} -c tidy/{unified.name}"}


def main(build, *sources):
    folder = Path(build, "tidy")
    folder.mkdir(exist_ok=True)
    # The build may lie outside the project, where clang-tidy would find no settings.
    (folder / ".clang-tidy").write_bytes(Path(".clang-tidy").read_bytes())
    commands = distinct(json.loads(Path(build, "compile_commands.json").read_text()))
    bench = [source for source in sources if re.fullmatch(r"bench/.*\.cpp", source)]
    files = [source for source in sources if source not in bench]
    if bench:
        commands.append(unify(bench, commands, folder))
        files.insert(0, commands[-1]["file"])
    (folder / "compile_commands.json").write_text(json.dumps(commands))
    print(*files, sep="\0", end="\0")


if __name__ == "__main__":
    main(*sys.argv[1:])
