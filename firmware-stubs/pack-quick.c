/* The serial effort: one look for a match, and two table symbols for a literal. */
#include "pack-private.h"

#if !defined(PACK_ONLY_EFFORT) || !PACK_ONLY_EFFORT

#ifndef NEAR_WORDS
#define NEAR_WORDS 2048
#endif

void pack_quick_begin(void) {
  Quick *quick = &packer->quick;
  for (u16 byte = 0; byte < 256; byte++) {
    Table *high = quick->high_after[byte] = &quick->high[byte >> 4].table;
    Table *low = quick->low_under[byte] = &quick->low[(byte >> 4) * 2 + (byte & 1)].table;
    if (!high->symbols) start_table(high, TOKEN_LITERAL + 256);
    if (!low->symbols) start_table(low, 256);
  }
  packer->high = quick->high_after[0];
}

INLINE Table *table_for(Table *const *tables, u16 byte) {
  return *(Table *const *)((const u8 *)tables + (short)(4 * byte));
}

INLINE u16 high_byte(const u16 *word) { return *(const u8 *)word; }

void pack_quick_run(const u16 *stop, const u8 *full) {
  const u16 *here = packer->next;
  u16 place = here - packer->first;
  Table *high = packer->high;
  do {
    u16 distance = packer->last_distance;
    u16 length = 0;
    if (here + 1 < packer->end) {
      u16 *latest = (u16 *)((u8 *)&packer->quick.latest[QUICK_HASHES / 2] + (short)(2 * hash_of(here)));
      u16 found = place - *latest;
      *latest = place;
      if (found && *(const u32 *)words_back(here, found) == *(const u32 *)here) {
        length = count_equal(here, words_back(here, found), longest_at(here));
        if (length == 2 && found > NEAR_WORDS) length = 0;
        else distance = found;
      }
    }
    if (!length && distance && *words_back(here, distance) == *here) {
      length = count_equal(here, words_back(here, distance), longest_at(here));
    }
    if (length) {
      length = pack_match(high, length, distance);
      here += length;
      place += length;
    } else {
      put_symbol(high, TOKEN_LITERAL + high_byte(here));
      put_symbol(table_for(packer->quick.low_under, high_byte(here)), (u8)*here);
      here++;
      place++;
    }
    high = table_for(packer->quick.high_after, high_byte(here - 1));
  } while (here < stop && output < full);
  packer->next = here;
  packer->high = high;
}

#endif
