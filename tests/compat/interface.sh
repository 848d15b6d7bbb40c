#!/usr/bin/env bash
# Usage: interface.sh NM ARCHIVE
# Fails if the 1.0 headers were edited, or declare something that no program in ARCHIVE uses.
set -euo pipefail
called=$("$1" -u "$2" | awk '{ print $NF }')
cd "$(dirname "${BASH_SOURCE[0]}")/include-1.0"
sha256sum --check ../include-1.0.sha256 >/dev/null || {
    echo "include-1.0/ must stay as it was released" >&2
    exit 1
}

functions=$(sed -nE 's/^ARC_API [^(]*[ *](arc_[a-z0-9_]+)\(.*/\1/p' arc/*.h)
# Linkage macros and include guards are not for users.
constants=$(sed -nE 's/^(#define| {3}) (ARC_[A-Z0-9_]+).*/\2/p' arc/*.h |
    grep -vE '^ARC_(API|VISIBLE|[A-Z]+_H)$')
written=$(grep -ohE 'ARC_[A-Z0-9_]+' ../*.c)

status=0
for name in ${functions:?} ${constants:?}; do
    if ! grep -qxF "$name" <<<"$called"$'\n'"$written"; then
        echo "no program uses $name" >&2
        status=1
    fi
done
exit "$status"
