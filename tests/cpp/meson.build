# A port may have no C++ compiler, or only one for another processor or C library. Each compiler
# also has its own runtime for the sanitizers.
has_matching_cpp = add_languages('cpp', required: false, native: false)
if has_matching_cpp
  cpp = meson.get_compiler('cpp')
  foreach macro : ['__GLIBC__', '__x86_64__', '__aarch64__'] + (is_sanitized ? ['__clang__'] : [])
    libc = '#include <limits.h>'
    if cc.get_define(macro, prefix: libc) != cpp.get_define(macro, prefix: libc)
      has_matching_cpp = false
    endif
  endforeach
endif
if not has_matching_cpp
  message('No C++ compiler matches the C compiler, so arc.hpp is not tested')
  subdir_done()
endif

cpp_tests = {
  'cpp_make': {'source': 'test_make.cpp', 'std': 'c++17', 'args': []},
  'cpp_pointers': {'source': 'test_pointers.cpp', 'std': 'c++17', 'args': []},
}
if not is_sanitized
  cpp_tests += {'cpp20_without_exceptions': {'source': 'test_pointers.cpp', 'std': 'c++20',
                                             'args': ['-fno-exceptions', '-fno-rtti']}}
endif

foreach name, build : cpp_tests
  program = executable('test_' + name, build['source'],
    cpp_args: ['-Wconversion', '-Wshadow', '-Wundef'] + build['args'],
    link_with: support_lib,
    dependencies: [support_base_dep, arc_dep],
    override_options: ['cpp_std=' + build['std'], 'werror=true'],
  )
  test(name, program, suite: 'unit', env: test_env, timeout: 120)
endforeach
