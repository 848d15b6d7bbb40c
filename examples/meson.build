# Each name is a program, NAME.c, that checks its own results and exits non-zero if they are wrong.
examples = [
  'low_latency',
  'stack_machine',
  'weak_cache',
  'workers',
]

foreach name : examples
  program = executable(name, name + '.c', dependencies: [arc_dep, threads_dep])
  test(name, program, suite: 'examples', env: test_env, timeout: 120)
endforeach

wordcount = executable('wordcount', 'wordcount.c', dependencies: arc_dep)
test('wordcount', find_program('python3'), args: [files('test_wordcount.py'), wordcount],
     suite: 'examples', env: test_env, timeout: 120)
