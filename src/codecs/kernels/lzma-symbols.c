// Writes LZMA symbols through the range coder.
#include "lzma-encode.h"

typedef struct {
  u8 *next;
  /** The start of the range. Bit 32 is a carry into the bytes that are already written. */
  u64 low;
  u32 range;
} Encoder;

Model encoder_model;
History written;
/** Each symbol works on a copy of this, which the compiler can keep in registers. */
static Encoder stream;

INLINE void shift_out(Encoder *encoder) {
  u32 sum = encoder->next[-1] + (u32)(encoder->low >> 32);
  encoder->next[-1] = sum;
  if (RARELY(sum > 255)) {
    for (u8 *earlier = encoder->next - 2; ++*earlier == 0;) earlier--;
  }
  *encoder->next++ = encoder->low >> 24;
  encoder->low = (encoder->low & 0xffffff) << 8;
}

INLINE void make_room(Encoder *encoder) {
  if (encoder->range >= LEAST_RANGE) return;
  encoder->range <<= 8;
  shift_out(encoder);
}

INLINE void write_bit(Encoder *encoder, Chance *chance, u32 bit) {
  u32 bound = (encoder->range >> CHANCE_BITS) * *chance;
  u32 if_zero = opaque(bit - 1), rest = encoder->range - bound;
  encoder->low += bound & ~if_zero;
  encoder->range = rest + ((bound - rest) & if_zero);
  *chance = adapted(*chance, if_zero);
  make_room(encoder);
}

INLINE void write_tree(Encoder *encoder, Chance *tree, u32 bits, u32 value) {
  u32 leaf = value | 1 << bits;
  UNROLLED for (u32 left = bits; left > 0; left--) write_bit(encoder, tree + (leaf >> left), leaf >> (left - 1) & 1);
}

INLINE void write_lowest_bit_first(Encoder *encoder, Chance *tree, u32 bits, u32 value) {
  for (u32 node = 1; bits > 0; bits--, value >>= 1) {
    write_bit(encoder, tree + node, value & 1);
    node = 2 * node + (value & 1);
  }
}

INLINE void write_length(Encoder *encoder, LengthModel *lengths, u32 phase, u32 length) {
  u32 value = length - SHORTEST_MATCH;
  write_bit(encoder, &lengths->is_beyond_low, value >= SHORT_LENGTHS);
  if (value >= SHORT_LENGTHS) write_bit(encoder, &lengths->is_beyond_middle, value >= 2 * SHORT_LENGTHS);
  if (value >= 2 * SHORT_LENGTHS) write_tree(encoder, lengths->high, 8, value - 2 * SHORT_LENGTHS);
  else
    write_tree(encoder, value < SHORT_LENGTHS ? lengths->low[phase] : lengths->middle[phase], 3, value % SHORT_LENGTHS);
}

/** `distance` is less one. */
INLINE void write_distance(Encoder *encoder, u32 distance, u32 length) {
  u32 slot = slot_of(distance);
  write_tree(encoder, encoder_model.slot[length_class(length)], SLOT_BITS, slot);
  if (slot < FIRST_SLOT_WITH_FOOTER) return;
  if (slot < FIRST_LONG_SLOT)
    return write_lowest_bit_first(encoder, footer_tree(&encoder_model, slot), footer_bits(slot), distance);
  for (u32 place = footer_bits(slot) - 1; place >= ALIGN_BITS; place--) {
    encoder->range >>= 1;
    encoder->low += encoder->range & -(distance >> place & 1);
    make_room(encoder);
  }
  write_lowest_bit_first(encoder, encoder_model.align, ALIGN_BITS, distance);
}

void start_stream(u8 *output) {
  reset_model(&encoder_model);
  written = (History){0x0001000100010001, 0};
  output[0] = 0;
  stream = (Encoder){output + 1, 0, ~0u};
}

OUT_OF_LINE void write_literal(const u8 *input, u32 at) {
  Encoder encoder = stream;
  write_bit(&encoder, &encoder_model.is_copy[written.state][at % PHASES], 0);
  Chance *trees = encoder_model.literal[at == 0 ? 0 : input[at - 1] >> 5];
  if (written.state < FIRST_STATE_AFTER_COPY) {
    write_tree(&encoder, trees, 8, input[at]);
  } else {
    u32 leaf = input[at] | 0x100, expected = input[at - recent_distance(written, 0)], agrees = 0x100;
    UNROLLED for (u32 left = 8; left > 0; left--) {
      expected <<= 1;
      write_bit(&encoder, trees + agrees + (expected & agrees) + (leaf >> left), leaf >> (left - 1) & 1);
      agrees &= ~(expected ^ leaf << (9 - left));
    }
  }
  written = after_literal(written);
  stream = encoder;
}

OUT_OF_LINE void write_copy(u32 at, u32 source, u32 length) {
  Encoder encoder = stream;
  Model *model = &encoder_model;
  u32 state = written.state, phase = at % PHASES;
  write_bit(&encoder, &model->is_copy[state][phase], 1);
  write_bit(&encoder, &model->is_repeat[state], source < REPEATS);
  if (source >= REPEATS) {
    write_length(&encoder, &model->match_length, phase, length);
    write_distance(&encoder, source - REPEATS, length);
  } else {
    for (u32 rank = 0; rank <= least(source, 2); rank++)
      write_bit(&encoder, &model->is_older[rank][state], source > rank);
    if (source == 0) write_bit(&encoder, &model->is_long_repeat[state][phase], length > 1);
    if (length > 1) write_length(&encoder, &model->repeat_length, phase, length);
  }
  written = after_copy(written, source, length);
  stream = encoder;
}

u8 *end_stream(void) {
  for (u32 byte = 0; byte < 4; byte++) shift_out(&stream);
  return stream.next;
}
