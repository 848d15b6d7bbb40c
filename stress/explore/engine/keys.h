/* Thread-specific data, simulated for the one key that the library has. */
#ifndef EXPLORE_KEYS_H
#define EXPLORE_KEYS_H

void keys_reset(void);

/* Runs the thread's key destructors. */
void keys_exit_thread(void);

#endif
