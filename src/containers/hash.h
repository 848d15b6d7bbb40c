/*
 * The hash of a map's keys.
 *
 * SipHash would cost more than the rest of a lookup, so it serves only long keys. Short ones go
 * through NH, the hash inside UMAC (Black, Halevi, Krawczyk, Krovetz and Rogaway): add a secret
 * pad, multiply the words in pairs, and sum the products. Whatever two keys of one length are
 * chosen, at most one pad in 2^64 gives them the same sum.
 *
 * The sum and the length are then mixed with seeds of the map's own. Otherwise, keys taken in one
 * map's order would crowd together in the next.
 */
#ifndef ARC_CONTAINERS_HASH_H
#define ARC_CONTAINERS_HASH_H

#include "map/probe.h"
#include "values/secret.h"
#include "values/siphash.h"

enum {
    ARC_HASH_BLOCK = 16 /* bytes */
};

static inline uint64_t arc_word_at(const char *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static inline uint64_t arc_half_word_at(const char *bytes)
{
    uint32_t half;
    memcpy(&half, bytes, sizeof half);
    return half;
}

static inline arc_double_word arc_nh_pair(uint64_t first, uint64_t second, const uint64_t *pad)
{
    return (arc_double_word)(first + pad[0]) * (second + pad[1]);
}

/* The last words overlap the ones before, so that no read passes the key's end. */
static ARC_ALWAYS_INLINE arc_double_word arc_nh(const char *bytes, size_t length)
{
    const uint64_t *pad = arc_secret.pad;
    const char *end = bytes + length;
    if (length > ARC_HASH_BLOCK) {
        arc_double_word sum = arc_nh_pair(arc_word_at(end - 16), arc_word_at(end - 8), pad);
        for (; end - bytes > ARC_HASH_BLOCK; bytes += ARC_HASH_BLOCK)
            sum += arc_nh_pair(arc_word_at(bytes), arc_word_at(bytes + 8), pad += 2);
        return sum;
    }
    if (length >= 8)
        return arc_nh_pair(arc_word_at(bytes), arc_word_at(end - 8), pad);
    if (length >= 4)
        return arc_nh_pair(arc_half_word_at(bytes), arc_half_word_at(end - 4), pad);
    if (length == 0)
        return 0;
    return arc_nh_pair((uint64_t)(uint8_t)bytes[0] << 8 | (uint8_t)bytes[length / 2],
                       (uint8_t)end[-1], pad);
}

/* `bytes` is not NULL. */
static ARC_ALWAYS_INLINE arc_key arc_key_in(const arc_map *map, const char *bytes, size_t length)
{
    arc_double_word sum = ARC_LIKELY(length <= sizeof arc_secret.pad)
                              ? arc_nh(bytes, length)
                              : arc_siphash(arc_secret.siphash_key, bytes, length);
    uint64_t mixed =
        arc_fold_product((uint64_t)sum ^ map->seeds[0], (uint64_t)(sum >> 64) ^ map->seeds[1]);
    uint64_t hash = arc_fold_product(mixed ^ length, UINT64_C(0x9e3779b97f4a7c15));
    return (arc_key){bytes, length, (uint32_t)(hash >> 32) | 1, hash % ARC_MAP_SHARDS};
}

#endif
