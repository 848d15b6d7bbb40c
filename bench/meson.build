wanted = get_option('benchmarks')
if not add_languages('cpp', native: false, required: wanted)
  subdir_done()
endif

boost_dep = dependency('boost', include_type: 'system', required: wanted)
glib_dep = dependency('glib-2.0', version: '>= 2.58', include_type: 'system', required: wanted)
gobject_dep = dependency('gobject-2.0', include_type: 'system', required: wanted)
gc_dep = dependency('bdw-gc', include_type: 'system', required: wanted)
urcu_dep = dependency('liburcu-memb', include_type: 'system', required: wanted)
peer_deps = [boost_dep, glib_dep, gobject_dep, gc_dep, urcu_dep]
foreach peer : peer_deps
  if not peer.found()
    subdir_done()
  endif
endforeach

# The benchmark runs without this one, and then shows one limit fewer.
ck_dep = dependency('ck', include_type: 'system', required: false)
ck_sources = ck_dep.found() ? ['peers/limit_ck.c'] : []
ck_args = ck_dep.found() ? ['-DBENCH_HAS_CK'] : []

# scripts/bench --against also builds this folder with libraries that have no containers.
container_sources = []
container_args = []
if import('fs').exists(meson.project_source_root() / 'include/arc/map.h')
  container_deps = [
    dependency('tbb', include_type: 'system', required: wanted),
    dependency('liburcu-cds', include_type: 'system', required: wanted),
  ]
  foreach peer : container_deps
    if not peer.found()
      subdir_done()
    endif
  endforeach
  foreach header : ['libcuckoo/cuckoohash_map.hh', 'concurrentqueue/blockingconcurrentqueue.h']
    if not meson.get_compiler('cpp').has_header(header, required: wanted)
      subdir_done()
    endif
  endforeach
  peer_deps += container_deps
  container_args = ['-DBENCH_HAS_CONTAINERS']
  container_sources = [
    'workloads/bytes.cpp',
    'workloads/channels.cpp',
    'workloads/fills.cpp',
    'workloads/maps.cpp',
    'workloads/requests.cpp',
    'workloads/store.cpp',
  ]
endif

dl_dep = meson.get_compiler('cpp').find_library('dl', required: false)

# scripts/bench prints the same text without building anything.
usage = configuration_data()
usage.set_quoted('BENCH_USAGE', import('fs').read('usage.txt').replace('\n', '\\n'))
configure_file(output: 'usage.hpp', configuration: usage)

# A loop that straddles two cache lines loses a tenth, and which contender's does is luck.
aligned_code = meson.get_compiler('cpp').get_supported_arguments(
  '-falign-functions=64', '-falign-jumps=64', '-falign-loops=64',
)

executable('arc-bench',
  'main.cpp',
  'harness/child.cpp',
  'harness/fences.cpp',
  'harness/options.cpp',
  'harness/report.cpp',
  'harness/result.cpp',
  'harness/threads.cpp',
  'peers/limit_urcu.c',
  ck_sources,
  container_sources,
  'workloads/arrays.cpp',
  'workloads/context.cpp',
  'workloads/counts.cpp',
  'workloads/cycles.cpp',
  'workloads/deaths.cpp',
  'workloads/fences.cpp',
  'workloads/garbage.cpp',
  'workloads/handoff.cpp',
  'workloads/interning.cpp',
  'workloads/lifetimes.cpp',
  'workloads/list.cpp',
  'workloads/pauses.cpp',
  'workloads/pushes.cpp',
  'workloads/scale.cpp',
  'workloads/sharing.cpp',
  'workloads/slots.cpp',
  'workloads/vectors.cpp',
  'workloads/weak.cpp',
  # Boost would otherwise pay for its assertions.
  cpp_args: ['-DNDEBUG'] + aligned_code + ck_args + container_args,
  c_args: aligned_code,
  # The older kind of rpath would override LD_LIBRARY_PATH, by which compare.py picks a libarc.
  link_args: meson.get_compiler('cpp').get_supported_link_arguments('-Wl,--enable-new-dtags'),
  dependencies: [arc_dep, threads_dep, dl_dep, ck_dep, peer_deps],
  # libarc.so must find the syscall() of harness/fences.cpp.
  export_dynamic: true,
  override_options: ['cpp_std=c++20'],
)
