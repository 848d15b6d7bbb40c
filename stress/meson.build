# Each is scenarios/NAME.c, which defines NAME_scenario.
stress_scenarios = [
  'array_set',
  'vector_components',
  'last_release',
  'shared_trees',
  'exchange_stack',
  'exchange_counter',
  'list_walk',
  'producer_consumer',
  'thread_churn',
  'flush_all',
  'weak_shared',
  'weak_unique',
  'array_growth',
  'intern_lookup',
  'pool_clear',
  'budgets',
  'garbage_bounds',
  'cycle_rewire',
  'ring_holds',
  'ring_in_flight',
  'ring_weak',
  'cycle_auto',
  'hot_counts',
  'map_history',
  'map_counters',
  'channel_order',
  'bytes_edit',
]

stress_args = ['-D_DEFAULT_SOURCE']
if get_option('b_sanitize') not in ['none', 'undefined']
  stress_args += '-DSTRESS_SANITIZED'
endif

stress_harness = static_library('stress-harness',
  'canary.c', 'failure.c', 'main.c', 'options.c', 'quote.c', 'run.c', 'tally.c', 'worker.c',
  'collectors.c', 'ring.c',
  c_args: stress_args,
  # Headers alone, so that each program chooses which copy of the library it links.
  dependencies: [arc_dep.partial_dependency(includes: true, compile_args: true), threads_dep],
)
stress_dep = declare_dependency(
  compile_args: stress_args,
  link_with: stress_harness,
  dependencies: [arc_dep, threads_dep],
)

make_table = find_program('make_table.py')

stress_sources = []
foreach name : stress_scenarios
  stress_sources += 'scenarios' / name + '.c'
endforeach
stress_sources += custom_target(output: 'scenario_table.c', capture: true,
  command: [make_table, stress_scenarios],
)
arc_stress = executable('arc-stress', stress_sources, dependencies: stress_dep)

foreach name : stress_scenarios
  foreach suffix, fence_env : {'': {}, '_full_fence': {'ARC_FENCE': 'full'}}
    test(name + suffix, arc_stress,
      args: ['--seconds', '0.4', name],
      env: test_env + fence_env,
      suite: 'stress',
      timeout: 120,
    )
  endforeach
endforeach

# Under a sanitizer the library gives each object its own allocation and takes no fast path. This
# copy keeps the pages and the paths that users run, and poisons free blocks; see platform/tools.h.
foreach sanitizer, define : {'address': 'ARC_PAGED_UNDER_ASAN', 'thread': 'ARC_PAGED_UNDER_TSAN'}
  if sanitizer not in get_option('b_sanitize').split(',')
    continue
  endif
  paged_arc = static_library('arc-paged', sources,
    include_directories: [arc_include, src_include],
    # GCC's ThreadSanitizer does not see a memset that is expanded in line.
    c_args: library_args + ['-D' + define, '-fno-builtin-memset'],
    override_options: ['optimization=1'],
  )
  paged_stress = executable('arc-stress-paged',
    objects: arc_stress.extract_all_objects(recursive: false),
    link_with: stress_harness,
    link_whole: paged_arc,
    dependencies: [threads_dep, dl_dep],
  )
  foreach name : stress_scenarios
    test(name + '_paged', paged_stress,
      # Only threads after the eighth take blocks from shared pages.
      args: ['--seconds', '0.15', name] + (name == 'producer_consumer' ? ['--threads', '12'] : []),
      env: test_env,
      suite: 'stress',
      timeout: 120,
    )
  endforeach
endforeach

# The same harness around scenarios that are wrong on purpose, to show that it notices.
faulty_stress = executable('faulty-stress', 'tests/faulty_scenarios.c', dependencies: stress_dep)

foreach name, group : {'command_line': 'CommandLine', 'failure_report': 'FailureReport'}
  test(name, find_program('python3'),
    args: [files('tests/test_harness.py'), arc_stress, faulty_stress, group],
    env: test_env,
    suite: 'stress',
    timeout: 120,
  )
endforeach

subdir('explore')
