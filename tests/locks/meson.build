# Locks, real-time threads and fork. They read /proc and use seccomp, which qemu-user lacks.
if host_machine.system() != 'linux' or is_emulated
  subdir_done()
endif

lock_tests = {'mutex': arc_internal_dep, 'scheduling': linux_dep}
# It replaces malloc, as a sanitizer does, with one that calls glibc's.
if not is_sanitized and cc.has_function('__libc_malloc')
  lock_tests += {'fork_allocator': arc_internal_dep}
endif

foreach name, library_dep : lock_tests
  program = executable('test_' + name, 'test_' + name + '.c',
    link_with: support_lib,
    dependencies: [support_base_dep, library_dep],
  )
  test(name, program, suite: 'unit', env: test_env, timeout: 120)
  if name == 'fork_allocator'
    test(name + '_debugging', program, args: 'collection_*',
         suite: 'unit', env: test_env + {'ARC_DEBUG': 'check,leaks'})
  endif
endforeach

# As on a system without futexes. These objects take the place of the archive's.
program = executable('test_mutex_portable', 'test_mutex.c', '../../src/platform/futex_portable.c',
  c_args: '-DARC_HAS_FUTEX=0',
  link_with: support_lib,
  dependencies: [support_base_dep, arc_internal_dep],
)
test('mutex_portable', program, suite: 'unit', env: test_env, timeout: 120)
