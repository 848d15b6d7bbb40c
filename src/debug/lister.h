/* How a container's type shows the leak report what its objects hold. */
#ifndef ARC_DEBUG_LISTER_H
#define ARC_DEBUG_LISTER_H

struct arc_holdings;

/*
 * Runs with every lock held, so the container cannot die. It passes each reference to
 * arc_holdings_note(), and follows none.
 */
typedef void arc_contents_lister(struct arc_holdings *holdings, const void *container);

#endif
