# Real gdb, on a stripped copy of the ordinary shared library.
if (is_sanitized or is_emulated or get_option('b_coverage')
    or get_option('default_library') != 'shared' or host_machine.system() != 'linux')
  subdir_done()
endif

subject = executable('gdb-subject', 'subject.c',
  c_args: '-g',
  # So that LD_LIBRARY_PATH can choose the installed library.
  link_args: '-Wl,--enable-new-dtags',
  link_with: support_lib,
  dependencies: [support_base_dep, arc_dep],
  override_options: ['optimization=0', 'b_lto=false'],
)

foreach group : ['Live', 'Core', 'Loading', 'Manual', 'Layouts']
  test('gdb_' + group.to_lower(), find_program('python3'),
       args: [files('test_gdb.py'), meson.project_build_root(), subject, group],
       env: test_env + {'CC': ' '.join(cc.cmd_array())}, suite: 'tools', timeout: 120)
endforeach
