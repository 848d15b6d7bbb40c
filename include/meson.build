arc_include = include_directories('.')

public_headers = files(
  'arc/base.h',
  'arc/bytes.h',
  'arc/channel.h',
  'arc/cycles.h',
  'arc/inline.h',
  'arc/map.h',
  'arc/memory.h',
  'arc/object.h',
  'arc/pool.h',
  'arc/queue.h',
  'arc/slot.h',
  'arc/typed_slot.h',
  'arc/value.h',
  'arc/weak.h',
)
install_headers('arc.h')
install_headers(public_headers, subdir: 'arc')
