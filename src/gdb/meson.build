# For gdb's `source` command, which works with any prefix and with a static link.
install_data('arc-gdb.py', install_dir: get_option('datadir') / 'arc')

# gdb looks under its auto-load folder for the library's real, absolute path plus "-gdb.py".
if get_option('default_library') != 'static'
  library_dir = get_option('prefix') / get_option('libdir')
  configure_file(
    input: 'arc-gdb.py',
    output: 'libarc.so.@0@-gdb.py'.format(meson.project_version()),
    copy: true,
    install_dir: get_option('datadir') / 'gdb/auto-load' + library_dir,
  )
endif
