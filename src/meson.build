sources = files(
  'containers/bytes.c',
  'containers/channel.c',
  'containers/map.c',
  'count/count.c',
  'cycles/collect.c',
  'cycles/graph.c',
  'cycles/trial.c',
  'cycles/workspace.c',
  'debug/debug.c',
  'debug/depot.c',
  'debug/holdings.c',
  'debug/leaks.c',
  'debug/ledger.c',
  'debug/trace.c',
  'hazard/epoch.c',
  'hazard/fallback.c',
  'hazard/handoff.c',
  'hazard/hazard.c',
  'hazard/pacing.c',
  'hazard/readers.c',
  'heap/allocator.c',
  'heap/heap.c',
  'heap/page.c',
  'heap/region.c',
  'heap/table.c',
  'hot/sampling.c',
  'hot/tables.c',
  'inspect/draw.c',
  'inspect/ownership.c',
  'map/table.c',
  'map/walk.c',
  'object/block.c',
  'object/candidates.c',
  'object/memory.c',
  'object/new.c',
  'object/sequence.c',
  'object/side_table.c',
  'object/type.c',
  'object/urgency.c',
  'platform/background.c',
  'platform/child.c',
  'platform/code.c',
  'platform/escape.c',
  'platform/fail.c',
  'platform/fence.c',
  'platform/futex.c',
  'platform/futex_portable.c',
  'platform/lock.c',
  'platform/mapping.c',
  'platform/mutex.c',
  'platform/os.c',
  'platform/prefetch.c',
  'platform/report.c',
  'platform/scratch.c',
  'platform/settings.c',
  'platform/symbols.c',
  'platform/tools.c',
  'queue/flush.c',
  'queue/overflow.c',
  'queue/queue.c',
  'queue/settle.c',
  'queue/stale.c',
  'reclaimer/reclaimer.c',
  'release/backlog.c',
  'release/destroy.c',
  'release/drop.c',
  'release/frame.c',
  'release/release.c',
  'release/wakeup.c',
  'slot/cell.c',
  'slot/slot.c',
  'slot/stack.c',
  'thread/handlers.c',
  'thread/registry.c',
  'thread/ring.c',
  'thread/thread.c',
  'values/add.c',
  'values/array.c',
  'values/format.c',
  'values/intern.c',
  'values/pool.c',
  'values/scalar.c',
  'values/secret.c',
  'values/siphash.c',
  'values/string.c',
  'values/vector.c',
  'weak/control.c',
  'weak/verdict.c',
  'weak/weak.c',
)

strict_warnings = cc.get_supported_arguments(
  '-Wconversion', '-Wsign-conversion', '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes',
  '-Wcast-qual', '-Wundef', '-Wvla', '-Wwrite-strings', '-Wformat=2', '-Wdouble-promotion',
  '-Wimplicit-fallthrough',
)

library_args = ['-D_GNU_SOURCE', '-DARC_VERSION_TEXT="@0@"'.format(meson.project_version())]
library_args += cc.get_supported_arguments(
  '-falign-functions=64',
  '-fno-plt',
  # Packing neighbouring pointers into vector registers slows the destruction loop by a fifth.
  '-fno-tree-slp-vectorize',
  '-fno-semantic-interposition',
  # GCC notes that ThreadSanitizer ignores fences. Ours order stores before loads, which it does not
  # check; every happens-before edge that it does check is on an atomic operation.
  '-Wno-tsan',
)

version_script = meson.current_source_dir() / 'arc.map'
link_args = cc.get_supported_link_arguments(
  '-Wl,--version-script=' + version_script,
  '-Wl,-Bsymbolic-functions',
  # Threads run the library's exit handler, and objects point at its types, after any dlclose.
  '-Wl,-z,nodelete',
)

# For dladdr, which only glibc before 2.34 keeps outside libc.
dl_dep = dependency('dl')

src_include = include_directories('.')

libarc = library('arc', sources,
  include_directories: [arc_include, src_include],
  c_args: library_args + strict_warnings + '-DARC_BUILDING',
  link_args: link_args,
  link_depends: version_script,
  dependencies: [threads_dep, dl_dep],
  gnu_symbol_visibility: 'hidden',
  version: meson.project_version(),
  install: true,
)

# An installation has the archive too, made of the same objects. A parent project gets only the form
# that it asks for.
if get_option('default_library') == 'shared' and not meson.is_subproject()
  static_library('arc', objects: libarc.extract_all_objects(recursive: true), install: true)
endif

arc_dep = declare_dependency(
  link_with: libarc,
  include_directories: arc_include,
  dependencies: threads_dep,
)
meson.override_dependency('arc', arc_dep)

# For tests that look inside.
libarc_internal = static_library('arc-internal',
  objects: libarc.extract_all_objects(recursive: true),
  build_by_default: false,
)
arc_internal_dep = declare_dependency(
  link_with: libarc_internal,
  include_directories: [arc_include, src_include],
  compile_args: '-D_GNU_SOURCE',
  dependencies: [threads_dep, dl_dep],
)

import('pkgconfig').generate(libarc,
  name: 'arc',
  description: 'Thread-safe reference counting for C11',
  libraries: threads_dep,
)
