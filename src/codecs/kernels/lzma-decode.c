#include "lzma.h"

typedef struct {
  const u8 *next;
  /** Of 32 bits. They are held in 64, so that the sign of a difference tells which is larger. */
  u64 range, code;
} Decoder;

static Model model;

INLINE void refill(Decoder *decoder) {
  if (decoder->range >= LEAST_RANGE) return;
  decoder->range <<= 8;
  decoder->code = decoder->code << 8 | *decoder->next++;
}

/** For a bit that decides what is read next, so that there is a branch in any case. */
INLINE bool read_flag(Decoder *decoder, Chance *chance) {
  refill(decoder);
  u64 bound = (decoder->range >> CHANCE_BITS) * *chance;
  if (decoder->code < bound) {
    decoder->range = bound;
    *chance = adapted(*chance, ~0u);
    return false;
  }
  decoder->range -= bound;
  decoder->code -= bound;
  *chance = adapted(*chance, 0);
  return true;
}

/** For a bit of a number, which a processor cannot foresee. Gives all ones for a bit of 0, and else 0. */
INLINE u32 read_zero_mask(Decoder *decoder, Chance *place) {
  refill(decoder);
  u32 chance = *place;
  u64 bound = (decoder->range >> CHANCE_BITS) * chance;
  u64 code = decoder->code - bound, range = decoder->range - bound;
  u64 if_zero = opaque((i64)code >> 63);
  decoder->code = code + (bound & if_zero);
  decoder->range = range + ((bound - range) & if_zero);
  *place = adapted(chance, if_zero);
  return if_zero;
}

INLINE u32 read_tree(Decoder *decoder, Chance *tree, u32 bits) {
  u32 node = 1;
  UNROLLED for (u32 left = bits; left > 0; left--) node = 2 * node + 1 + read_zero_mask(decoder, tree + node);
  return node - (1 << bits);
}

INLINE u32 read_lowest_bit_first(Decoder *decoder, Chance *tree, u32 bits) {
  u32 value = 0;
  for (u32 place = 0, node = 1; place < bits; place++) {
    u32 bit = 1 + read_zero_mask(decoder, tree + node);
    node = 2 * node + bit;
    value |= bit << place;
  }
  return value;
}

INLINE u32 read_plain_bits(Decoder *decoder, u32 bits) {
  u32 value = 0;
  while (bits--) {
    refill(decoder);
    decoder->range >>= 1;
    decoder->code -= decoder->range;
    u64 if_zero = opaque((i64)decoder->code >> 63);
    decoder->code += decoder->range & if_zero;
    value = 2 * value + 1 + if_zero;
  }
  return value;
}

/** After a copy, the byte that would have continued it chooses the chances, until a bit differs from it. */
INLINE u32 read_literal_beside(Decoder *decoder, Chance *trees, u32 expected) {
  u32 node = 1, agrees = 0x100;
  UNROLLED for (u32 left = 8; left > 0; left--) {
    expected <<= 1;
    u32 expected_bit = expected & agrees;
    u32 if_zero = read_zero_mask(decoder, trees + agrees + expected_bit + node);
    node = 2 * node + 1 + if_zero;
    agrees = expected_bit ^ (agrees & if_zero);
  }
  return node & 255;
}

INLINE u32 read_length(Decoder *decoder, LengthModel *lengths, u32 phase) {
  Chance *tree = lengths->low[phase];
  u32 shortest = SHORTEST_MATCH;
  if (read_flag(decoder, &lengths->is_beyond_low)) {
    tree = lengths->middle[phase];
    shortest += SHORT_LENGTHS;
    if (read_flag(decoder, &lengths->is_beyond_middle))
      return shortest + SHORT_LENGTHS + read_tree(decoder, lengths->high, 8);
  }
  return shortest + read_tree(decoder, tree, 3);
}

/** The distance less one. */
INLINE u32 read_distance(Decoder *decoder, u32 length) {
  u32 slot = read_tree(decoder, model.slot[length_class(length)], SLOT_BITS);
  if (slot < FIRST_SLOT_WITH_FOOTER) return slot;
  if (slot < FIRST_LONG_SLOT)
    return slot_base(slot) + read_lowest_bit_first(decoder, footer_tree(&model, slot), footer_bits(slot));
  u32 middle = read_plain_bits(decoder, footer_bits(slot) - ALIGN_BITS) << ALIGN_BITS;
  return slot_base(slot) + middle + read_lowest_bit_first(decoder, model.align, ALIGN_BITS);
}

/**
 * Fills `output`, or gives false for a stream that is damaged or ends early. No symbol takes more than SLACK bytes, so
 * the end of the input is checked only once for each.
 */
EXPORT("decodeLzma") bool decode_lzma(const u8 *input, u32 input_bytes, u8 *output, u32 output_bytes) {
  if (input_bytes < 5 || input[0] != 0) return false;
  Decoder decoder = {input + 5, ~0u, __builtin_bswap32(load32(input + 1))};
  const u8 *input_end = input + input_bytes;
  reset_model(&model);
  // Each distance less one, the newest first.
  u32 last = 0, older[3] = {0, 0, 0};
  u32 state = 0, byte = 0;
  for (u32 at = 0; at < output_bytes;) {
    if (RARELY(decoder.next > input_end)) return false;
    u32 phase = at % PHASES, length = 1;
    if (!read_flag(&decoder, &model.is_copy[state][phase])) {
      Chance *trees = model.literal[byte >> 5];
      if (state < FIRST_STATE_AFTER_COPY) byte = read_tree(&decoder, trees, 8);
      else byte = read_literal_beside(&decoder, trees, output[at - last - 1]);
      output[at++] = byte;
      state = state_after_literal(state);
      continue;
    }
    if (!read_flag(&decoder, &model.is_repeat[state])) {
      length = read_length(&decoder, &model.match_length, phase);
      older[2] = older[1];
      older[1] = older[0];
      older[0] = last;
      last = read_distance(&decoder, length);
      state = state_after_match(state);
    } else {
      bool is_short = false;
      if (read_flag(&decoder, &model.is_older[0][state])) {
        u32 chosen = older[0];
        if (read_flag(&decoder, &model.is_older[1][state])) {
          chosen = older[1];
          if (read_flag(&decoder, &model.is_older[2][state])) {
            chosen = older[2];
            older[2] = older[1];
          }
          older[1] = older[0];
        }
        older[0] = last;
        last = chosen;
      } else {
        is_short = !read_flag(&decoder, &model.is_long_repeat[state][phase]);
      }
      if (!is_short) length = read_length(&decoder, &model.repeat_length, phase);
      state = is_short ? state_after_short_repeat(state) : state_after_repeat(state);
    }
    if (RARELY(last >= at || length > output_bytes - at)) return false;
    copy_earlier(output + at, last + 1, length);
    at += length;
    byte = output[at - 1];
  }
  return decoder.next <= input_end;
}
