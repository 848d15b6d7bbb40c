include_path = meson.project_source_root() / 'include'
headers_script = find_program('headers.sh')

# A target as well, so that the linter knows how to compile it.
static_library('macro_user', 'macro_user.c', dependencies: arc_dep)

as_c = ['-xc', '-std=c11']
as_cpp = ['-xc++', '-std=c++11']
dialects = {'c11': [cc.cmd_array(), as_c]}
if add_languages('cpp', required: false, native: false)
  dialects += {'cpp11': [meson.get_compiler('cpp').cmd_array(), as_cpp]}
endif
other_name = cc.get_id() == 'clang' ? 'gcc' : 'clang'
other_compiler = find_program(other_name, required: false)
if other_compiler.found() and not is_emulated
  dialects += {'c11_' + other_name: [other_compiler.full_path(), as_c]}
  if 'cpp11' in dialects
    dialects += {'cpp11_' + other_name: [other_compiler.full_path(), as_cpp]}
  endif
endif

typed_stores_script = find_program('typed_stores.sh')
foreach name, command : dialects
  test('headers_' + name, headers_script, args: [include_path, command], suite: 'unit')
  test('typed_stores_' + name, typed_stores_script, args: [include_path, command], suite: 'unit')
endforeach

exports_script = find_program('exports.sh')
test('version_script', exports_script, args: [include_path, 'script', version_script], suite: 'unit')
if get_option('default_library') != 'static'
  test('exports', exports_script,
       args: [include_path, 'library', libarc, find_program('nm').full_path()], suite: 'unit')
endif
