#!/bin/sh
# Checks that the library exports, or the version script lists, the functions that the headers
# declare, and nothing else.
# Usage: exports.sh INCLUDE_DIRECTORY library LIBRARY NM
#        exports.sh INCLUDE_DIRECTORY script VERSION_SCRIPT
set -eu
include=$1 kind=$2 file=$3

case $kind in
library)
    # Type A is a symbol version; musl's start files add _init and _fini to every library.
    found=$("$4" -D --defined-only "$file" |
        awk '$2 != "A" && $3 != "_init" && $3 != "_fini" { sub(/@.*/, "", $3); print $3 }')
    ;;
script) found=$(awk '/^local:|^}/ { on = 0 } on { sub(/;/, ""); print $1 } /^global:/ { on = 1 }' "$file") ;;
*) echo "exports.sh: '$kind' is neither 'library' nor 'script'" >&2 && exit 2 ;;
esac
declared=$(sed -n 's/^ARC_API .*[ *]\(arc_[a-z0-9_]*\)(.*/\1/p' "$include"/arc/*.h)
[ -n "$declared" ] || { echo "no declarations found in $include" >&2; exit 1; }
# Inline code names one variable too, in assembly.
variable=$(sed -n 's/.*movq \(arc_[a-z_]*\)@gottpoff.*/\1/p' "$include"/arc/inline.h)

mismatched=$(printf '%s\n' "$found" "$declared" "$variable" | sort | uniq -c | awk '$1 != 2 { print $2 }')
if [ -n "$mismatched" ]; then
    printf 'not once in the %s and once in the headers:\n%s\n' "$kind" "$mismatched" >&2
    exit 1
fi
