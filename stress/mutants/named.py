"""A mutant for each bug in bugs/, which has a module for each group of layers.

A module's BUGS maps a name to the scenarios, or the tests as test:NAME, to try first, and then the
edits. A bug with address:NAME or thread:NAME must be reported by that sanitizer, in that stress
scenario on pages.
"""

from bugs import containers, cycles, hot, objects, reading
from plant import Edit, Mutant, MutantError, Source

LAYERS = (objects, reading, cycles, hot, containers)


def locate(root, place, before, after):
    file, function, pattern = place.split(maxsplit=2)
    source = Source(root, file if file.startswith("include/") else f"src/{file}")
    return Edit(source.path, *source.find(function, pattern), before, after)


def find_mutants(root):
    mutants, errors = [], []
    for name, (likely, *edits) in (bug for layer in LAYERS for bug in layer.BUGS.items()):
        try:
            mutants.append(Mutant(name, [locate(root, *edit) for edit in edits], likely.split()))
        except MutantError as error:
            errors.append(f"{name} no longer applies: {error}")
    if errors:
        raise MutantError("\n".join(errors))
    return mutants
