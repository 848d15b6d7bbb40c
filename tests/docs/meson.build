python = find_program('python3')
manual = files('manual.py')

pages = {'readme': 'README.md', 'guide': 'docs/guide.md', 'migrating': 'docs/migrating.md'}
if has_matching_cpp
  pages += {'cpp': 'docs/cpp.md'}
endif

foreach name, path : pages
  is_cpp = name == 'cpp'
  page = files(meson.project_source_root() / path)
  # Reading the page here makes meson reconfigure, and so recount, whenever it changes.
  programs = import('fs').read(page[0]).split('\nint main(').length() - 1
  assert(programs > 0, path + ' has no complete program')
  foreach index : range(programs)
    number = (index + 1).to_string()
    id = name + '_program_' + number
    source = custom_target(id + '_source',
      output: id + (is_cpp ? '.cpp' : '.c'),
      command: [python, manual, 'extract', page, number],
      capture: true,
    )
    program = executable(id, source,
      dependencies: [arc_dep, threads_dep],
      override_options: ['werror=true'] + (is_cpp ? ['cpp_std=c++17'] : []),
    )
    test(id + '_prints_what_the_page_shows', python,
         args: [manual, 'run', page, number, program], suite: 'docs', env: test_env)
  endforeach
endforeach

foreach name, check : {'relative_links_resolve': 'links', 'readme_lists_every_page': 'index'}
  test(name, python, args: [manual, check, meson.project_source_root()],
       suite: 'docs', env: test_env)
endforeach
