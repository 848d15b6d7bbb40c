# What the heap asks of the kernel.
# A sanitizer build has no pages, qemu-user places mappings itself, and the linker wraps only calls
# between object files.
if is_sanitized or is_emulated or get_option('b_lto') or host_machine.system() != 'linux'
  subdir_done()
endif

test('mappings',
  executable('test_mappings', 'test_mappings.c',
    link_with: support_lib,
    link_args: '-Wl,--wrap=arc_os_map_aligned',
    dependencies: [support_base_dep, arc_internal_dep],
  ),
  suite: 'unit', env: test_env, timeout: 120,
)
