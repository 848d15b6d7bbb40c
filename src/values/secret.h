/* Random words, chosen once for the process, that keep others from predicting its hashes. */
#ifndef ARC_VALUES_SECRET_H
#define ARC_VALUES_SECRET_H

#include "platform/compiler.h"

enum {
    ARC_SECRET_PAD_WORDS = 16
};

typedef struct arc_secret_words {
    uint64_t siphash_key[2];
    uint64_t pad[ARC_SECRET_PAD_WORDS]; /* containers/hash.h */
} arc_secret_words;

/* To be read only after some call of arc_secret_choose(). */
extern ARC_HIDDEN arc_secret_words arc_secret;

void arc_secret_choose(void);

#endif
