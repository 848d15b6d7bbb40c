#!/usr/bin/env bash
# Usage: run_with_lto.sh LIBRARY_SOURCE... -- PROGRAM_SOURCE... -- COMPILER...
# Compiles the library as its own build does, links a program with that, and runs the program.
set -euo pipefail

library=()
program=()
until [[ $1 == -- ]]; do library+=("$(realpath "$1")") && shift; done
shift
until [[ $1 == -- ]]; do program+=("$(realpath "$1")") && shift; done
shift

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
for i in "${!library[@]}"; do
    "$@" -DARC_BUILDING -c "${library[i]}" -o "$work/$i.o"
done
"$@" "${program[@]}" "$work"/*.o -pthread -ldl -o "$work/program"
"$work/program"
