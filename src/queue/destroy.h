/* Destroying dead objects: the destructor, then the references, then the memory. */
#ifndef ARC_QUEUE_DESTROY_H
#define ARC_QUEUE_DESTROY_H

#include "header.h"

/* Destroys what is in hand, and what dies of that, until the thread's allowance runs out. */
void arc_destroy_dead(void);

/* Likewise, until it comes to an object that is not simple. Returns whether it destroyed any. */
bool arc_destroy_while_simple(void);

/* Likewise, whatever the allowance, until it comes to an object with a user's destructor. */
void arc_destroy_builtins(void);

bool arc_has_user_destructor(const arc_header *header);

/* In place of freeing the object. This layer's call upward; weak/anchor.c defines it. */
void arc_on_weak_target_destroyed(arc_header *header);

#endif
