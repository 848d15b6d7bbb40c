# scripts/check-packaging builds and runs these outside the checkout. They are targets here so that
# the linter knows how to compile them.
foreach name : ['consumer', 'forker', 'leaker']
  executable('packaging_' + name, 'consumer' / name + '.c',
    c_args: '-D_POSIX_C_SOURCE=200809L',
    dependencies: arc_dep,
    build_by_default: false,
  )
endforeach
if has_matching_cpp
  executable('packaging_cpp_leaker', 'consumer/leaker.cpp',
    dependencies: arc_dep,
    override_options: ['cpp_std=c++17'],
    build_by_default: false,
  )
endif
