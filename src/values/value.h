/* What the files of values/ share. */
#ifndef ARC_VALUES_VALUE_H
#define ARC_VALUES_VALUE_H

#include "object/type.h"

static inline bool arc_has_type(const void *object, const arc_builtin_type *builtin)
{
    return arc_is_counted(object) &&
           ARC_LIKELY(arc_header_type(arc_header_of(object)) == &builtin->type);
}

#endif
