#include "lzma-prices.h"

Prices prices;

/** The prices of the first `count` values of a tree, each on top of `base`, worked out level by level. */
static void price_tree(const Chance *tree, u32 bits, u32 base, u32 count, u32 *of_value) {
  of_value[0] = base;
  for (u32 level = 0; level < bits; level++) {
    u32 nodes = ((count - 1) >> (bits - level)) + 1;
    // From the right, so that no child takes the place of a node that is still to be done.
    for (u32 index = nodes; index-- > 0;) {
      u32 price = of_value[index], chance = tree[(1 << level) + index];
      of_value[2 * index] = price + bit_price(chance, 0);
      of_value[2 * index + 1] = price + bit_price(chance, 1);
    }
  }
}

/** The same for all values of a tree that takes the lowest bit first. */
static void price_lowest_bit_first(const Chance *tree, u32 bits, u32 *of_value) {
  u32 of_path[32];
  price_tree(tree, bits, 0, 1 << bits, of_path);
  static const u8 REVERSED[32] = {0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30,
                                  1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31};
  for (u32 value = 0; value < 1u << bits; value++) of_value[value] = of_path[REVERSED[value] >> (5 - bits)];
}

static void price_lengths(const LengthModel *lengths, LengthPrices table) {
  enum { FIRST_HIGH = 2 * SHORT_LENGTHS, HIGH_LENGTHS = AMPLE_LENGTH - FIRST_HIGH };
  u32 beyond_low = bit_price(lengths->is_beyond_low, 1);
  u32 high[HIGH_LENGTHS];
  price_tree(lengths->high, 8, beyond_low + bit_price(lengths->is_beyond_middle, 1), HIGH_LENGTHS, high);
  for (u32 phase = 0; phase < PHASES; phase++) {
    u32 *row = table[phase];
    price_tree(lengths->low[phase], 3, bit_price(lengths->is_beyond_low, 0), SHORT_LENGTHS, row);
    price_tree(lengths->middle[phase], 3, beyond_low + bit_price(lengths->is_beyond_middle, 0), SHORT_LENGTHS,
               row + SHORT_LENGTHS);
    copy_bytes(row + FIRST_HIGH, high, sizeof high);
  }
}

static void price_distances(void) {
  for (u32 class = 0; class < LENGTH_CLASSES; class ++) {
    u32 of_slot[USED_SLOTS];
    price_tree(encoder_model.slot[class], SLOT_BITS, 0, USED_SLOTS, of_slot);
    for (u32 slot = 0; slot < USED_SLOTS; slot++) {
      prices.slot[slot][class] = of_slot[slot] + (slot < FIRST_LONG_SLOT ? 0 : (footer_bits(slot) - ALIGN_BITS) * BIT);
    }
  }
  for (u32 slot = FIRST_SLOT_WITH_FOOTER; slot < FIRST_LONG_SLOT; slot++) {
    price_lowest_bit_first(footer_tree(&encoder_model, slot), footer_bits(slot), prices.footer + slot_base(slot));
  }
  price_lowest_bit_first(encoder_model.align, ALIGN_BITS, prices.footer + FIRST_LONG_DISTANCE);
}

OUT_OF_LINE void refresh_prices(void) {
  enum { STEPS = CERTAIN >> PRICE_SHIFT };
  if (RARELY(prices.of_chance[0] == 0)) {
    for (u32 step = 0; step < STEPS; step++) prices.of_chance[step] = 0.5 - BIT * log2_of((step + 0.5) / STEPS);
  }
  price_lengths(&encoder_model.match_length, prices.match_length);
  price_lengths(&encoder_model.repeat_length, prices.repeat_length);
  price_distances();
}
