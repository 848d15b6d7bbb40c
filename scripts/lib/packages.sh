# shellcheck shell=bash
# Gets a script the system packages that it needs. Source this file, then call require_packages.

# What it takes to build the library.
# shellcheck disable=SC2034 # read by the scripts that source this file
readonly BUILD_PACKAGES=(gcc libc6-dev meson ninja-build pkgconf)

has_command() {
    command -v "$1" >/dev/null
}

has_header() {
    local compiler=$1 language=$2 header=$3
    # Unquoted, because CC and CXX may hold several words ("ccache gcc").
    $compiler -x "$language" -E - <<<"#include <$header>" >/dev/null 2>&1
}

is_debian() {
    [[ -e /etc/debian_version ]] && has_command apt-get && has_command dpkg-query
}

is_installed_on_debian() {
    dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# Other systems name their packages differently, so look for what the Debian package provides.
is_provided() {
    local cc=${CC:-cc} cxx=${CXX:-c++}
    case $1 in
    gcc) has_command "${cc%% *}" ;;
    g++) has_command "${cxx%% *}" ;;
    ninja-build) has_command ninja ;;
    pkgconf | pkg-config) has_command pkg-config ;;
    libc6-dev) has_header "$cc" c stdlib.h ;;
    libboost-dev) has_header "$cxx" c++ boost/version.hpp ;;
    libcuckoo-dev) has_header "$cxx" c++ libcuckoo/cuckoohash_map.hh ;;
    libconcurrentqueue-dev) has_header "$cxx" c++ concurrentqueue/blockingconcurrentqueue.h ;;
    libglib2.0-dev) pkg-config --exists glib-2.0 2>/dev/null ;;
    libgc-dev) pkg-config --exists bdw-gc 2>/dev/null ;;
    libjemalloc2) [[ -z $(env LD_PRELOAD=libjemalloc.so.2 env true 2>&1) ]] ;;
    lib*-dev)
        local stem=${1%-dev}
        pkg-config --exists "${stem#lib}" 2>/dev/null || pkg-config --exists "$stem" 2>/dev/null
        ;;
    *) has_command "$1" ;;
    esac
}

install_on_debian() {
    local as_root=()
    echo "These Debian packages are missing: $*" >&2
    if ((EUID != 0)); then
        if ! has_command sudo; then
            echo "There is no sudo here. As root, run: apt-get update && apt-get install $*" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing them with ${as_root[*]:+sudo }apt-get." >&2
    # One unreachable source fails the update, yet the others may well hold the packages.
    "${as_root[@]}" apt-get -qq update >&2 || echo "apt-get update failed; trying anyway." >&2
    if ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --yes --no-install-recommends "$@" >&2; then
        echo "Could not install: $*" >&2
        return 1
    fi
}

# require_packages DEBIAN_PACKAGE...
# Succeeds once all are present. Only Debian and its derivatives get them installed.
require_packages() {
    local package missing=() is_present=is_provided
    if is_debian; then
        is_present=is_installed_on_debian
    fi
    for package in "$@"; do
        "$is_present" "$package" || missing+=("$package")
    done
    if ((${#missing[@]} == 0)); then
        return 0
    elif is_debian; then
        install_on_debian "${missing[@]}"
    else
        echo "Install your system's equivalent of these Debian packages: ${missing[*]}" >&2
        return 1
    fi
}
