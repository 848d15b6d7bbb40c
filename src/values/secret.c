#include "values/secret.h"

#include "platform/lock.h"
#include "platform/os.h"
#include "values/siphash.h"

arc_secret_words arc_secret;

void arc_secret_choose(void)
{
    static atomic_bool chosen;
    /* Acquire: pairs with the release below, for the words. */
    if (ARC_LIKELY(atomic_load_explicit(&chosen, memory_order_acquire)))
        return;
    arc_lock(ARC_LOCK_SETUP);
    if (!atomic_load_explicit(&chosen, memory_order_relaxed)) {
        arc_os_random_key(arc_secret.siphash_key);
        uint64_t pad_key[2] = {~arc_secret.siphash_key[0], arc_secret.siphash_key[1]};
        for (size_t i = 0; i < ARC_SECRET_PAD_WORDS; i++)
            arc_secret.pad[i] = arc_siphash(pad_key, (const char *)&i, sizeof i);
        /* Release: pairs with the acquire above. */
        atomic_store_explicit(&chosen, true, memory_order_release);
    }
    arc_unlock(ARC_LOCK_SETUP);
}
