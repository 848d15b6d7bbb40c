# The explorer stands in for ThreadSanitizer's runtime, so it has no place in a sanitizer build.
if (get_option('b_sanitize') != 'none' or get_option('b_coverage') or get_option('b_lto')
    or not cc.has_argument('-fsanitize=thread') or not cc.has_function('makecontext')
    or meson.is_cross_build())
  subdir_done()
endif

# Each is scenarios/NAME.c, which defines NAME_scenarios; their names all start with NAME_.
explore_families = [
  'arrays',
  'bytes',
  'candidates',
  'channels',
  'cycles',
  'hot',
  'immortal',
  'intern',
  'locals',
  'maps',
  'pools',
  'prompt',
  'parents',
  'counts',
  'slots',
  'readers',
  'queues',
  'threads',
  'orderings',
  'pages',
  'trivial',
  'stacks',
  'vectors',
  'verdicts',
  'weak',
]

explore_include = [include_directories('.'), arc_include, src_include]
explore_args = library_args + ['-g', '-U_FORTIFY_SOURCE']
# Without builtins, copying and clearing are calls, which the linker can wrap.
instrumented_args = explore_args + ['-fsanitize=thread', '-fno-builtin']

instrumented_arc = static_library('arc-instrumented', sources, 'item.c',
  include_directories: explore_include,
  c_args: instrumented_args + ['-DARC_BUILDING'],
)

# Highest first: each uses only those after it.
explorer = static_library('explorer',
  'engine/run.c',
  'engine/hooks.c',
  'engine/system.c',
  'engine/futex.c',
  'engine/scheduler.c',
  'engine/keys.c',
  'engine/atomics.c',
  'engine/shadow.c',
  'engine/memory.c',
  'engine/order.c',
  'engine/trace.c',
  'engine/failure.c',
  'engine/choice.c',
  'engine/running.c',
  include_directories: explore_include,
  c_args: explore_args,
)

explore_link_args = []
foreach function : [
  'arc_os_back_off', 'calloc', 'clock_gettime', 'free', 'getentropy', 'madvise', 'malloc',
  'malloc_trim', 'memcmp', 'memcpy', 'memmove', 'memset', 'mmap', 'mmap64', 'munmap', 'nanosleep',
  'pthread_key_create', 'pthread_setspecific', 'realloc', 'secure_getenv', 'syscall',
]
  explore_link_args += '-Wl,--wrap=' + function
endforeach

explorer_dep = declare_dependency(
  include_directories: explore_include,
  link_with: instrumented_arc,
  link_whole: explorer,
  link_args: explore_link_args,
  dependencies: threads_dep,
)
explorer_main = static_library('explorer-main', 'main.c',
  include_directories: explore_include,
  c_args: explore_args,
)

explore_sources = []
foreach name : ['crowd', 'ring', 'steps', 'subject'] + explore_families
  explore_sources += 'scenarios' / name + '.c'
endforeach
explore_sources += custom_target(output: 'scenario_table.c', capture: true,
  command: [make_table, '--lists', explore_families],
)

arc_explore = executable('arc-explore', explore_sources,
  c_args: instrumented_args,
  link_whole: explorer_main,
  dependencies: explorer_dep,
  pie: true,
)

foreach family : explore_families
  test(family, arc_explore, args: family + '_*', suite: 'explore', timeout: 300)
endforeach

subdir('tests')
