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
cpp_headers = files('arc/atomic_ptr.hpp', 'arc/detail.hpp', 'arc/ptr.hpp', 'arc/weak_ptr.hpp')
install_headers('arc.h', 'arc.hpp')
install_headers(public_headers, cpp_headers, subdir: 'arc')
