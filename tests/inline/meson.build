if host_machine.system() == 'linux' and not is_emulated
  program = executable('test_late_refusal', 'test_late_refusal.c',
    link_with: support_lib,
    dependencies: [support_base_dep, linux_dep],
  )
  test('late_refusal', program, suite: 'inline', env: test_env, timeout: 120)
endif

# The rest needs a platform with inline calls. Sanitizers close the gate, and lose track of fibers.
if is_sanitized or not cc.has_header_symbol('arc.h', 'ARC_INLINE_CALLS',
                                            args: '-I' + meson.project_source_root() / 'include')
  subdir_done()
endif

test('frozen_layout_is_unchanged', executable('frozen', 'frozen.c', dependencies: arc_dep),
     suite: 'inline')

later = shared_library('later', 'later.c',
  include_directories: arc_include, c_args: '-D_DEFAULT_SOURCE')
callers = {'closed_gate_sends_calls_to_the_library': [],
           'no_inline_leaves_only_real_calls': ['-DARC_NO_INLINE']}
if host_machine.cpu_family() == 'x86_64'
  callers += {'intel_syntax_works': ['-masm=intel']}
endif
foreach name, arguments : callers
  program = executable(name, 'caller.c',
    include_directories: arc_include,
    c_args: arguments,
    link_with: later,
    override_options: ['optimization=2'],
  )
  test(name, program, suite: 'inline')
endforeach

fiber_sources = files('fibers.c', '../support/heat.c', '../support/threading.c')
program = executable('fibers', fiber_sources,
  dependencies: [support_base_dep, arc_dep],
  override_options: ['optimization=2'],
)
foreach suffix, fence : {'': '', '_full_fence': 'full'}
  test('fibers_keep_exact_counts' + suffix, program,
       suite: 'inline', env: {'ARC_FENCE': fence}, timeout: 120)
endforeach

if is_emulated
  subdir_done()
endif

build_and_run = find_program('run.sh')
root = meson.project_source_root()
if add_languages('cpp', required: false, native: false)
  test('cpp11_inlines_the_calls', build_and_run,
    args: [meson.get_compiler('cpp').cmd_array(), '-std=c++11', '-O2', '-I' + root / 'include',
           '-xc++', files('caller.c'), '-xnone', later.full_path(),
           '-Wl,-rpath,' + meson.current_build_dir()],
    depends: later, suite: 'inline', timeout: 120)
endif

# Each compiler that can link with LTO gets the library's sources too.
empty_program = configure_file(output: 'empty.c', capture: true,
                               command: ['echo', 'int main(void) { return 0; }'])
compilers = {cc.get_id(): cc.cmd_array()}
clang = find_program('clang', required: false)
if clang.found() and 'clang' not in compilers
  compilers += {'clang': [clang.full_path()]}
endif
foreach name, command : compilers
  lto = [command, '-std=c11', '-O2', '-flto', '-I' + root / 'include']
  if run_command(build_and_run, lto, empty_program, check: false).returncode() == 0
    test('fibers_keep_exact_counts_with_lto_' + name, find_program('run_with_lto.sh'),
      args: [sources, '--', fiber_sources, '--', lto, '-I' + root / 'src',
             '-I' + root / 'tests/support', '-D_GNU_SOURCE', '-DARC_VERSION_TEXT="lto"'],
      suite: 'inline', priority: 1, timeout: 300)
  endif
endforeach
