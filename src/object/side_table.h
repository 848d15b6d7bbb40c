/* From each object that has ARC_WORD_WEAK to its weak control block; see weak/control.h. */
#ifndef ARC_OBJECT_SIDE_TABLE_H
#define ARC_OBJECT_SIDE_TABLE_H

#include "count/header.h"
#include "heap/table.h"

/* An entry owns a reference to its control block. The key is the target's arc_address_key(). */
extern ARC_HIDDEN arc_table arc_side_table;

/* Removes a retired object's entry, and leaves its memory to the control block. Needs a frame. */
void arc_side_table_hand_over(arc_header *target);

#endif
