# These have one thread, so ThreadSanitizer could find nothing in them.
if get_option('b_sanitize') == 'thread'
  subdir_done()
endif

# Each test's promise, then its program and that program's sources.
property_tests = {
  'random_calls_match_the_model': ['test_property', ['model.c', 'steps.c', 'trial.c']],
  'collection_frees_exactly_the_unreachable': ['test_cycle_graphs', ['cycles.c']],
}
foreach promise, parts : property_tests
  # The stress folder is on the path for its seeded generator.
  program = executable(parts[0], 'main.c', parts[1],
    c_args: '-D_XOPEN_SOURCE=700',
    include_directories: '../../stress',
    dependencies: arc_dep,
  )
  test(promise, program, suite: 'unit', env: test_env + {'ARC_FENCE': ''}, timeout: 120)
  test(promise + '_full_fence', program,
       suite: 'unit', env: test_env + {'ARC_FENCE': 'full'}, timeout: 120)
endforeach
