# Users' tools, on programs that link the ordinary library.
if get_option('b_sanitize') != 'none' or meson.is_cross_build() or host_machine.system() != 'linux'
  subdir_done()
endif

subject_sources = files(
  'containers.c', 'leaks.c', 'memory.c', 'misuse.c', 'sharing.c', 'subject.c', 'turns.c',
  '../support/probe.c', '../support/rings.c', '../support/support.c', '../support/threading.c',
  '../support/workout.c',
)

# The sanitizer that each subject is built with, and the classes of test_tools.py that run it.
subjects = {
  'none': ['Check', 'Leaks', 'Setting', 'Valgrind', 'OtherValgrindTools'],
  'address': ['AddressSanitizer'],
  'thread': ['ThreadSanitizer'],
}

foreach sanitizer, groups : subjects
  flags = sanitizer == 'none' ? [] : ['-fsanitize=' + sanitizer]
  if not cc.links('int main(void) { return 0; }', args: flags, name: 'sanitizer ' + sanitizer)
    warning('The compiler has no runtime for @0@, so that is not tested.'.format(flags[0]))
    continue
  endif
  subject = executable('subject-' + sanitizer, subject_sources,
    # Valgrind 3.19 cannot read Clang's DWARF 5.
    c_args: flags + ['-gdwarf-4'] + cc.get_supported_arguments('-Wno-tsan'),
    link_args: flags,
    dependencies: [support_base_dep, arc_dep],
    override_options: ['optimization=0'],
    # A copy that runs with privilege ignores $ORIGIN.
    build_rpath: meson.project_build_root() / 'src',
  )
  foreach group : groups
    test(group.to_lower(), find_program('python3'),
         args: [files('test_tools.py'), subject, group], env: test_env, suite: 'tools',
         timeout: 300, priority: group == 'Valgrind' ? 1 : 0)
  endforeach
endforeach

test('reports', find_program('python3'),
     args: [files('test_reports.py'), libarc, libarc_internal,
            '-I' + meson.project_source_root() / 'include',
            '-I' + meson.project_build_root() / 'include', '--', cc.cmd_array()],
     env: test_env, suite: 'tools', timeout: 120)

# The way that systems without ELF find a sanitizer.
runtime = shared_module('counting-runtime', 'counting_runtime.c')
test('lookup',
  executable('test_lookup', 'test_lookup.c', '../../src/platform/tools.c',
             c_args: ['-U__ELF__', '-D_GNU_SOURCE', '-DRUNTIME="@0@"'.format(runtime.full_path())],
             include_directories: [arc_include, src_include],
             dependencies: [support_base_dep, dl_dep]),
  depends: runtime, suite: 'tools',
)

test('graph',
  executable('test_graph', '../test_graph.c',
             link_with: support_lib, dependencies: [support_base_dep, arc_dep]),
  env: test_env, suite: 'tools', timeout: 120,
)
