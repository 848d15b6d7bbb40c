#!/usr/bin/env bash
# Usage: run.sh COMMAND...
# Builds a program with the compiler's command line, and runs it.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$@" -o "$work/program"
"$work/program"
