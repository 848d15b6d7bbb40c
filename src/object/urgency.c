#include "object/urgency.h"

#include "object/block.h"
#include "object/type.h"

atomic_bool arc_urgent_objects_seen;

void arc_note_if_large_or_dying(const arc_header *header)
{
    /* A sequence may grow after it is stored. */
    if (arc_word_peek(header) & ARC_WORD_DEAD || arc_payload_size(header) >= ARC_LARGE_OBJECT ||
        arc_header_type(header)->flags & ARC_TYPE_SEQUENCE)
        arc_note_urgent_object();
}
