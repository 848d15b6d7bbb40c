project('arc', 'c',
  version: '1.1.0',
  license: 'MIT',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=c11', 'warning_level=3', 'buildtype=release'],
)

cc = meson.get_compiler('c')
threads_dep = dependency('threads')

subdir('include')
subdir('src')
subdir('src/gdb')

# A parent project gets the library alone.
if not meson.is_subproject()
  # Without these, a sanitizer's finding would not fail its test.
  test_env = {
    'ASAN_OPTIONS': 'halt_on_error=1:allocator_may_return_null=1',
    'TSAN_OPTIONS': 'halt_on_error=1:allocator_may_return_null=1',
    'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1',
  }
  if get_option('examples').allowed()
    subdir('examples')
  endif
  if get_option('tests').allowed()
    subdir('tests')
    subdir('stress')
  endif
  if get_option('benchmarks').allowed()
    subdir('bench')
  endif
endif
