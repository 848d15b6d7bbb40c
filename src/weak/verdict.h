/*
 * The one step in which a set of objects dies, as far as weak references can tell.
 *
 *     weak load                               collector
 *     count + 1 and TOUCHED, in one step      mark weakly held garbage SUSPECT
 *     was it SUSPECT? then veto               open the verdict; keep those TOUCHED; close it
 *
 * A veto that comes before the opening is ordered before the look at TOUCHED, so the object is
 * kept. One between opening and closing makes the closing fail, and the collector looks again.
 * One after the closing learns of it, and the load gives its reference back and returns NULL.
 *
 * All three are read-modify-writes that acquire and release, and so pair with each other.
 */
#ifndef ARC_WEAK_VERDICT_H
#define ARC_WEAK_VERDICT_H

#include "platform/compiler.h"

/* Call it before marking anything SUSPECT too, so that no load mistakes the last verdict for this
 * one. */
void arc_verdict_open(void);

/* False if there was a veto. */
bool arc_verdict_close(void);

/* False if it comes too late: the objects that are SUSPECT are dead. */
bool arc_verdict_veto(void);

#endif
