cmocka_dep = dependency('cmocka', required: get_option('tests'))
if not cmocka_dep.found()
  subdir_done()
endif

# Each entry builds test_NAME.c. White-box tests take arc_internal_dep; all others use libarc.so.
unit_tests = {
  'add': arc_dep,
  'allocator': arc_dep,
  'array': arc_dep,
  'auto_collect': arc_dep,
  'batch': arc_dep,
  'bounds': arc_dep,
  'budget': arc_dep,
  'bytes': arc_dep,
  'channel': arc_dep,
  'count': arc_internal_dep,
  'cycle_destructors': arc_dep,
  'cycles': arc_dep,
  'destructor': arc_dep,
  'dying': arc_dep,
  'errno': arc_dep,
  'exit': arc_dep,
  'format': arc_dep,
  'guard': arc_dep,
  'handover': arc_dep,
  'heap': arc_dep,
  'immortal': arc_dep,
  'intern': arc_dep,
  'large_cycles': arc_dep,
  'leftovers': arc_dep,
  'live_cycles': arc_dep,
  'map': arc_dep,
  'map_each': arc_dep,
  'map_hash': arc_internal_dep,
  'map_lifetime': arc_dep,
  'map_memory': arc_dep,
  'object': arc_dep,
  'parents': arc_dep,
  'pool': arc_dep,
  'process': arc_dep,
  'prompt': arc_dep,
  'push': arc_dep,
  'queue': arc_dep,
  'reclaimer': arc_dep,
  'trivial': arc_dep,
  'siphash': arc_internal_dep,
  'slot': arc_dep,
  'table': arc_internal_dep,
  'threads': arc_internal_dep,
  'type': arc_dep,
  'typed_slot': arc_dep,
  'update': arc_dep,
  'value': arc_dep,
  'version': arc_dep,
  'weak': arc_dep,
  'weak_exchange': arc_dep,
  'type_cache': arc_dep,
}
is_sanitized = get_option('b_sanitize') != 'none'
is_emulated = meson.is_cross_build()

# A sanitizer build has no pages: every object is its own allocation. Under qemu-user, the resident
# size is the emulator's.
if not is_sanitized and not is_emulated
  unit_tests += {'footprint': arc_dep, 'pages': arc_dep}
endif

# A sanitizer's runtime needs address space of its own, and a child of fork can inherit its locks
# from a thread that it lacks. qemu-user ignores RLIMIT_AS, and aborts when the child of a threaded
# process starts a thread.
linux_dep = declare_dependency(compile_args: '-D_GNU_SOURCE', dependencies: arc_dep)
if not is_sanitized and not is_emulated
  unit_tests += {'exhaustion': linux_dep, 'fork': arc_dep}
endif

fork_args = is_sanitized or is_emulated ? [] : ['-DTESTS_CAN_FORK']
may_fork_dep = declare_dependency(compile_args: fork_args, dependencies: arc_dep)
unit_tests += {'channel_wait': may_fork_dep, 'hot': may_fork_dep}

# The linker wraps only calls between object files.
if not get_option('b_lto')
  unit_tests += {'vetoes': declare_dependency(link_args: '-Wl,--wrap=arc_verdict_close',
                                              dependencies: arc_internal_dep),
                 'side_table': declare_dependency(link_args: '-Wl,--wrap=calloc',
                                                  dependencies: arc_internal_dep)}
endif

# Millions of objects, to measure a bound: that takes ThreadSanitizer over four minutes. There, the
# stress scenario cycle_auto puts the same load on the collector.
if get_option('b_sanitize') != 'thread'
  unit_tests += {'garbage_bounds': arc_dep}
endif

# These test sizes, and take many times longer under a sanitizer or an emulator. They start first,
# so that no core waits for them at the end; only a build with neither repeats them on full fences.
size_tests = ['auto_collect', 'garbage_bounds', 'large_cycles', 'threads']

support_base_dep = declare_dependency(
  compile_args: '-D_POSIX_C_SOURCE=200809L',
  include_directories: 'support',
  dependencies: [cmocka_dep, threads_dep],
)
# Headers alone, so that each program chooses which form of the library it links.
support_lib = static_library('support',
  'support/counting.c',
  'support/heat.c',
  'support/maps.c',
  'support/probe.c',
  'support/rings.c',
  'support/support.c',
  'support/threading.c',
  'support/values.c',
  'support/workout.c',
  c_args: get_option('b_sanitize') in ['none', 'undefined'] ? [] : ['-DTESTS_SANITIZED'],
  dependencies: [support_base_dep, arc_dep.partial_dependency(includes: true, compile_args: true)],
)

foreach name, library_dep : unit_tests
  program = executable('test_' + name, 'test_' + name + '.c',
    link_with: support_lib,
    dependencies: [support_base_dep, library_dep],
  )
  timing = name in size_tests ? {'priority': 1, 'timeout': 600} : {'timeout': 120}
  # Meson sets MALLOC_PERTURB_, under which glibc's calloc writes to every page that it returns.
  env = test_env + (name == 'footprint' ? {'MALLOC_PERTURB_': '0'} : {})
  test(name, program, suite: 'unit', env: env + {'ARC_FENCE': ''}, kwargs: timing)
  if name not in size_tests or not (is_sanitized or is_emulated)
    test(name + '_full_fence', program,
         suite: 'unit', env: env + {'ARC_FENCE': 'full'}, kwargs: timing)
  endif
endforeach

# It chooses ARC_FENCE itself, test by test. qemu-user has no seccomp.
if host_machine.system() == 'linux' and not is_emulated
  program = executable('test_membarrier', 'test_membarrier.c',
    link_with: support_lib,
    dependencies: [support_base_dep, linux_dep],
  )
  test('membarrier', program, suite: 'unit', env: test_env, timeout: 120)
endif

if get_option('default_library') == 'shared'
  program = executable('test_dlopen', 'test_dlopen.c',
    link_with: support_lib,
    dependencies: [support_base_dep, arc_dep.partial_dependency(includes: true),
                   cc.find_library('dl', required: false)],
  )
  foreach keys : ['with_keys', 'without_keys']
    test('dlopen_' + keys, program,
         args: [libarc.full_path(), keys], depends: libarc, suite: 'unit', env: test_env)
  endforeach
endif

subdir('compat')
subdir('cpp')
subdir('docs')
subdir('gdb')
subdir('inline')
subdir('interface')
subdir('layers')
subdir('lifecycle')
subdir('locale')
subdir('locks')
subdir('mappings')
subdir('packaging')
subdir('property')
subdir('tools')
