/* The report of ARC_DEBUG=leaks. */
#ifndef ARC_DEBUG_LEAKS_H
#define ARC_DEBUG_LEAKS_H

/* Prints the objects that are alive and what holds them; nothing if there are none. */
void arc_leaks_report(void);

#endif
