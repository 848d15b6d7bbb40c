#!/bin/sh
# Checks that a typed slot accepts its own type, and that any other is an error with no flag given.
# Usage: typed_stores.sh INCLUDE_DIRECTORY COMPILER [OPTION...]
set -eu
include=$1
shift
status=0

# Prints a program in which the macro $1 puts a $3 in a slot of $2.
program() {
    printf '#include <arc/typed_slot.h>\n'
    printf 'struct apple { int pips; };\nstruct pear { int pips; };\n'
    printf '#ifdef __cplusplus\nstruct hybrid : pear, apple {};\n#endif\n'
    printf 'static ARC_SLOT_OF(%s) typed;\n' "$2"
    printf 'void put(%s object) { %s(&typed, object); }\n' "$3" "$1"
}

while IFS=: read -r expected macro held given; do
    found=accepts
    output=$(program "$macro" "$held" "$given" | "$@" -I"$include" -fsyntax-only - 2>&1) ||
        found=rejects
    if [ "$found" != "$expected" ]; then
        printf '%s %s a "%s" for a slot of "%s"\n%s\n' "$macro" "$found" "$given" "$held" \
            "$output" >&2
        status=1
    fi
done <<'CASES'
accepts:ARC_STORE:struct apple:struct apple *
accepts:ARC_GIVE:const struct apple:struct apple *
rejects:ARC_STORE:struct apple:struct pear *
rejects:ARC_GIVE:const struct apple:struct pear *
rejects:ARC_STORE:struct apple:struct hybrid *
rejects:ARC_STORE:struct apple:struct apple **
rejects:ARC_STORE:struct apple:const struct apple *
rejects:ARC_GIVE:struct apple:const void *
rejects:ARC_STORE:struct apple:long
rejects:ARC_GIVE:struct apple:bool
CASES
exit "$status"
