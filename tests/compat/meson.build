# Programs written for release 1.0.0. If one fails, mend the library, not the program.
compat_programs = ['allocator', 'debug', 'objects', 'queues', 'races', 'slots', 'values']
compat_sources = []
foreach name : compat_programs
  compat_sources += name + '.c'
endforeach

# Not arc_dep for 1.0: it would bring the current headers with it.
compat_headers = {
  '1.0': {'path': include_directories('include-1.0'), 'args': ['-DFROZEN_HEADERS']},
  'current': {
    'path': arc_include,
    'args': ['-Wall', '-Wextra', '-Wpedantic', '-Wconversion', '-Wshadow', '-Wcast-qual', '-Wundef',
             '-Werror'],
  },
}

foreach release, headers : compat_headers
  # Always optimised, or arc_guard_end would not be inlined. No LTO, so that nm can read it.
  archive = static_library('compat_' + release.underscorify(), compat_sources,
    include_directories: headers['path'],
    c_args: ['-D_POSIX_C_SOURCE=200809L'] + headers['args'],
    dependencies: threads_dep,
    override_options: ['optimization=2', 'b_lto=false'],
  )
  if release == '1.0'
    test('the_programs_use_all_of_the_1.0_interface', find_program('interface.sh'),
         args: [find_program('nm').full_path(), archive], suite: 'compat')
  endif

  foreach name : compat_programs
    label = name + '_' + release.underscorify()
    program = executable('compat_' + label,
      objects: archive.extract_objects(name + '.c'),
      link_with: libarc,
      dependencies: threads_dep,
    )
    debug = name == 'debug' ? 'check,leaks' : ''
    foreach suffix, fence : {'': '', '_full_fence': 'full'}
      test(label + suffix, program,
           suite: 'compat', env: test_env + {'ARC_FENCE': fence, 'ARC_DEBUG': debug}, timeout: 120)
    endforeach
  endforeach
endforeach
