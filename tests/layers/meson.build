# It builds a tree of its own, so the ordinary build is the only one that need run it.
if get_option('b_sanitize') == 'none' and not meson.is_cross_build()
  test('check_layers', find_program('python3'),
       args: files('test_check_layers.py'), suite: 'tools', timeout: 120)
endif
