// What each LZMA symbol would cost with the model as it now is.
#pragma once
#include "lzma-encode.h"

/** The price of one bit of output. */
#define BIT 64
/** Chances that differ only in this many low bits share a price. */
#define PRICE_SHIFT 2
/** The slots of all distances within MOST_LZMA_BYTES. */
#define USED_SLOTS 32

/** By phase, and by length less SHORTEST_MATCH. */
typedef u32 LengthPrices[PHASES][AMPLE_LENGTH + 16];

typedef struct {
  u16 of_chance[CERTAIN >> PRICE_SHIFT];
  LengthPrices match_length, repeat_length;
  /** With the plain bits of the footer. */
  u32 slot[USED_SLOTS][LENGTH_CLASSES];
  /** By short distance, and after those by the low bits of a long one. */
  u32 footer[FIRST_LONG_DISTANCE + (1 << ALIGN_BITS)];
} Prices;

extern Prices prices;

/** Works out the tables of lengths and distances again. */
void refresh_prices(void);

INLINE u32 bit_price(u32 chance, u32 bit) { return prices.of_chance[(chance ^ (-bit & (CERTAIN - 1))) >> PRICE_SHIFT]; }

INLINE u32 literal_price(const u8 *input, u32 at, History history) {
  const Chance *trees = encoder_model.literal[input[at - 1] >> 5];
  u32 price = bit_price(encoder_model.is_copy[history.state][at % PHASES], 0);
  u32 leaf = input[at] | 0x100;
  if (history.state < FIRST_STATE_AFTER_COPY) {
    UNROLLED for (u32 left = 8; left > 0; left--) price += bit_price(trees[leaf >> left], leaf >> (left - 1) & 1);
    return price;
  }
  u32 expected = input[at - recent_distance(history, 0)], agrees = 0x100;
  UNROLLED for (u32 left = 8; left > 0; left--) {
    expected <<= 1;
    price += bit_price(trees[agrees + (expected & agrees) + (leaf >> left)], leaf >> (left - 1) & 1);
    agrees &= ~(expected ^ leaf << (9 - left));
  }
  return price;
}

/** The bits that announce a match or a repeat. */
INLINE u32 copy_price(u32 state, u32 phase, bool is_repeat) {
  return bit_price(encoder_model.is_copy[state][phase], 1) + bit_price(encoder_model.is_repeat[state], is_repeat);
}

/** All of a repeat but its length. */
INLINE u32 repeat_price(u32 state, u32 phase, u32 rank, bool is_long) {
  const Model *model = &encoder_model;
  u32 price = copy_price(state, phase, true) + bit_price(model->is_older[0][state], rank > 0);
  if (rank == 0) return price + bit_price(model->is_long_repeat[state][phase], is_long);
  price += bit_price(model->is_older[1][state], rank > 1);
  return rank == 1 ? price : price + bit_price(model->is_older[2][state], rank > 2);
}

/** Of a distance less one, without its slot. */
INLINE u32 footer_price(u32 distance) {
  return prices.footer[distance < FIRST_LONG_DISTANCE ? distance : FIRST_LONG_DISTANCE + distance % (1 << ALIGN_BITS)];
}
