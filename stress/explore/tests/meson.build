# The same explorer around scenarios whose results are known, to show that it can be trusted.
known_lists = custom_target(output: 'scenario_table.c', capture: true,
  command: [make_table, '--lists', 'litmus', 'faults'],
)
explore_known = executable('explore-known', 'faults.c', 'litmus.c', known_lists,
  c_args: instrumented_args,
  link_whole: explorer_main,
  dependencies: explorer_dep,
  pie: true,
)

foreach name, group : {'litmus': 'Litmus', 'reports': 'Reports', 'command_line': 'CommandLine'}
  test('explorer_' + name, find_program('python3'),
    args: [files('test_explorer.py'), explore_known, group],
    suite: 'explore',
    timeout: 120,
  )
endforeach
