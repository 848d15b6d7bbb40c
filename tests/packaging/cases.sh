# shellcheck shell=bash
# The cases of scripts/check-packaging. Each runs under `set -e` in its own copy of consumer/, with
# the installed library on the search paths.
# shellcheck disable=SC2046 # pkg-config's answer is several words
# shellcheck disable=SC2154 # the script sets libdir, repository, version and work

fail() {
    echo "$*" >&2
    return 1
}

# expect_greeting COMMAND...
expect_greeting() {
    local output expected="$version \"hello\": 2 alive, then 0"
    output=$("$@")
    [[ $output == "$expected" ]] || fail "expected '$expected', got '$output'"
}

needs_shared_library() {
    [[ $(readelf --dynamic "$1") == *'[libarc.so.1]'* ]]
}

expect_shared() {
    needs_shared_library "$1" || fail "$1 does not need libarc.so.1"
    expect_greeting "$1"
}

expect_static() {
    ! needs_shared_library "$1" || fail "$1 needs libarc.so.1"
    expect_greeting "$1"
}

link_statically() {
    cc -static "$1.c" $(pkg-config --static --cflags --libs arc) -o "$1"
}

build_as_cpp() {
    c++ -std="$1" -O2 -Wall -Wextra -Wpedantic -Werror -x c++ consumer.c \
        $(pkg-config --cflags --libs arc)
    expect_shared ./a.out
}

# expect_word_counts SOURCE_FOLDER
expect_word_counts() {
    cc "$1/examples/wordcount.c" $(pkg-config --cflags --libs arc) -o wordcount
    [[ $(./wordcount <<<'To be, or not to be') == $'2 be\n2 to\n1 not\n1 or' ]] ||
        fail "wordcount miscounts"
}

case_wordcount_runs_on_the_release_tarball() {
    expect_word_counts "$work/release"
}

case_wordcount_runs_on_an_installation_from_git() {
    git clone --quiet "file://$repository" arc
    meson setup build arc -Dtests=disabled -Dexamples=disabled --prefix="$PWD/prefix" --libdir=lib
    meson install -C build
    export PKG_CONFIG_PATH=$PWD/prefix/lib/pkgconfig LD_LIBRARY_PATH=$PWD/prefix/lib
    expect_word_counts arc
}

case_one_cc_command_links_the_shared_library() {
    cc consumer.c $(pkg-config --cflags --libs arc)
    expect_shared ./a.out
}

case_one_cc_command_links_the_static_library() {
    link_statically consumer
    expect_static ./consumer
}

case_static_link_keeps_the_fork_handlers() {
    link_statically forker
    timeout 60 ./forker
}

case_static_link_keeps_the_leak_report() {
    link_statically leaker
    ARC_DEBUG=leaks ./leaker 2>report
    grep '1 leaked object' report
    grep forgotten report
}

case_static_library_defines_only_arc_globals() {
    nm --extern-only --defined-only "$libdir/libarc.a" | awk 'NF == 3 { print $3 }' >globals
    grep -qx arc_new globals
    ! grep -v '^arc_' globals || fail "these could clash with a user's names"
}

case_meson_finds_the_shared_library() {
    meson setup build
    ninja -C build
    expect_shared build/consumer
}

case_meson_finds_the_static_library() {
    meson setup build -Ddefault_library=static
    ninja -C build
    expect_static build/consumer
}

case_cmake_finds_both_libraries() {
    cmake -G Ninja -B build
    ninja -C build
    expect_shared build/consumer
    expect_static build/consumer_static
}

case_subproject_from_git_builds_the_library_alone() {
    unset PKG_CONFIG_PATH LD_LIBRARY_PATH
    mkdir subprojects
    cat >subprojects/arc.wrap <<END
[wrap-git]
url = file://$repository
revision = HEAD

[provide]
dependency_names = arc
END
    meson setup build --force-fallback-for=arc
    ninja -C build
    expect_shared build/consumer
    meson introspect build --targets | python3 -c '
import json, sys
built = [t["name"] for t in json.load(sys.stdin) if t["subproject"] and t["build_by_default"]]
sys.exit(None if built == ["arc"] else f"the subproject builds {built}")'
    [[ $(meson introspect build --tests) == '[]' ]] || fail "the subproject adds tests"
}

case_cpp11_builds_without_a_warning() {
    build_as_cpp c++11
}

case_cpp20_builds_without_a_warning() {
    build_as_cpp c++20
}

case_cpp17_uses_the_installed_smart_pointers() {
    c++ -std=c++17 -Wall -Wextra -Wpedantic -Werror leaker.cpp $(pkg-config --cflags --libs arc)
    ARC_DEBUG=leaks ./a.out 2>report
    grep '1 leaked object' report
    grep 'shop::basket<int>' report
}

case_python_calls_the_library_through_ctypes() {
    expect_greeting python3 consumer.py
}
