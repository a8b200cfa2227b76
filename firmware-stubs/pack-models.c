/* Sets up the tables of each effort. The loops that use them are in pack-quick.S and pack-thorough.S. */
#include "pack-private.h"

/* Every place starts as that of the first word, so that no search leads outside the source. */
static void start_places(u16 *places, u16 count) {
  u32 pair = (u32)packer->first_place << 16 | packer->first_place;
  count /= 4;
  __asm__ volatile("bra.s 2f\n1: move.l %2,(%1)+\n move.l %2,(%1)+\n2: dbra %0,1b"
                   : "+d"(count), "+a"(places)
                   : "d"(pair)
                   : "cc", "memory");
}

#if HAS_QUICK
void pack_quick_begin(void) {
  Quick *quick = &packer->quick;
  for (u16 nibble = 0; nibble < 16; nibble++) {
    start_table(&quick->tokens[nibble].table, TOKEN_LITERAL + 256, QUICK_LAST_STEP);
    for (u16 odd = 0; odd < 2; odd++) start_table(&quick->low[nibble][odd].table, 256, QUICK_LAST_STEP);
  }
  for (u16 high = 0; high < 256; high++) {
    quick->by_high_byte[high].low = &quick->low[high >> 4][high & 1].table;
    quick->by_high_byte[high].tokens = &quick->tokens[high >> 4].table;
  }
  packer->tokens = &quick->tokens[0].table;
  start_places(quick->latest, QUICK_HASHES);
}
#endif

#if HAS_THOROUGH
enum { LEAST_CHANCE = 32 };

void pack_thorough_begin(void) {
  Thorough *thorough = &packer->thorough;
  for (u16 context = 0; context < TOKEN_CONTEXTS; context++) {
    start_table(&thorough->tokens[context].table, THOROUGH_TOKENS, LAST_STEP);
  }
  packer->tokens = &thorough->tokens[0].table;
  start_places(thorough->latest, DEEP_HASHES);
  start_places(thorough->earlier, CHAIN_WORDS);
  /* The logistic curve, from its slope. Negative sums lie in the upper half. */
  u32 *up = thorough->odds, *down = up + ODDS_STEPS;
  for (u32 curve = 0x7fe00000; up < down;) {
    u16 less = curve >> 16;
    if (less < LEAST_CHANCE) less = LEAST_CHANCE;
    u16 more = -less;
    u16 change = ((u32)less * (u16)LEARNING_RATE + 0x8000) >> 16;
    *up++ = (u32)change << 16 | more;
    *--down = (u32)(LEARNING_RATE - change) << 16 | less;
    if (less > LEAST_CHANCE) curve -= (u32)less * more >> 8;
  }
}
#endif
