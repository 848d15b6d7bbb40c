/* Who holds whom among the objects that are alive, for the leak report. */
#ifndef ARC_DEBUG_HOLDINGS_H
#define ARC_DEBUG_HOLDINGS_H

#include "debug/ledger.h"

/* In the order of the report. */
typedef enum arc_role {
    ARC_ROLE_ROOT,       /* no object holds it */
    ARC_ROLE_CYCLE_ROOT, /* stands for a cycle that no object outside it holds */
    ARC_ROLE_HELD,
    ARC_ROLE_IMMORTAL, /* or owned by one that is */
    ARC_ROLE_UNDECIDED
} arc_role;

typedef struct arc_survivor {
    arc_history history;
    arc_role role;
    const struct arc_survivor *holder; /* the next towards its root; NULL for ARC_ROLE_ROOT */
    size_t unexplained;                /* references that no object accounts for */
    size_t first_link;
    size_t end_link;
} arc_survivor;

typedef struct arc_holdings {
    arc_survivor *survivors;
    size_t count;
    size_t room;
    uintptr_t *links; /* addresses at first, then places in `survivors` */
    size_t link_count;
    size_t link_room;
} arc_holdings;

/* Fills in zeroed holdings. With no memory it returns false. Either way they must be freed. */
bool arc_holdings_survey(arc_holdings *holdings);
void arc_holdings_free(arc_holdings *holdings);

/* For an arc_contents_lister. Takes any pointer. */
void arc_holdings_note(arc_holdings *holdings, const void *target);

#endif
