# Cancellation and thread exit.
lifecycle_tests = {'bad_blocks': arc_dep, 'cancellation': arc_dep}

# The linker wraps only calls between object files.
if not get_option('b_lto')
  lifecycle_tests += {'setup_lock': declare_dependency(
    link_args: '-Wl,--wrap=arc_settings_read,--wrap=atexit,--wrap=arc_os_trim_malloc',
    dependencies: arc_internal_dep,
  )}
endif

foreach name, library_dep : lifecycle_tests
  program = executable('test_' + name, 'test_' + name + '.c',
    link_with: support_lib,
    dependencies: [support_base_dep, library_dep],
  )
  test(name, program, suite: 'unit', env: test_env, timeout: 120)
endforeach

# A user's ThreadSanitizer, on a program that links the ordinary library.
if (not is_sanitized and not is_emulated
    and cc.links('int main(void) { return 0; }', args: '-fsanitize=thread', name: 'sanitizer thread'))
  program = executable('test_exit_under_tsan',
    '../test_exit.c', '../support/probe.c', '../support/support.c', '../support/threading.c',
    c_args: '-fsanitize=thread',
    link_args: '-fsanitize=thread',
    dependencies: [support_base_dep, arc_dep],
  )
  test('exit_under_tsan', program, suite: 'tools', env: test_env, timeout: 120)
endif
