/*
 * Pages that are in use, each holding blocks of one size.
 *
 * At most one thread holds a page and allocates from it. Once the page is full it belongs to
 * nobody, so whichever thread frees its blocks also puts it back in circulation, and the thread
 * that filled it may sleep or exit.
 */
#ifndef ARC_HEAP_PAGE_H
#define ARC_HEAP_PAGE_H

#include "heap/region.h"

/* Finds a page with room, for the caller to hold; NULL if there is no memory. */
arc_page *arc_page_hold(size_t size_class);

/* For the holder: a list of free blocks; NULL if the page has none. */
arc_free_block *arc_page_take_blocks(arc_page *page);

/* For the holder: gives the page up. */
void arc_page_let_go(arc_page *page);

/* For anyone: returns `count` linked blocks to their page. */
void arc_page_return(arc_page *page, arc_free_block *first, arc_free_block *last, size_t count);

/* Likewise, for a list that ends in NULL and is not empty. */
void arc_page_return_list(arc_page *page, arc_free_block *first);

#endif
