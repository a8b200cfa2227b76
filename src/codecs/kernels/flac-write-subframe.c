#include "flac-encode.h"

#define MOST_PUT_BITS 56

typedef struct {
  /** The next byte goes just below this. */
  u8 *next;
  /** Its lowest `count` bits do not yet fill a byte. */
  u64 pending;
  u32 count;
} Writer;

/** No subframe is larger than its samples stored plainly. */
static u8 reversed[MOST_CHANNELS * LARGEST_BLOCK * 4];
static Writer writer;

/** From 1 to MOST_PUT_BITS, of a value that has no others. */
INLINE void put(Writer *to, u64 value, u32 count) {
  to->pending = to->pending << count | value;
  to->count += count;
  store64(to->next - 8, to->pending << (64 - to->count));
  to->next -= to->count / 8;
  to->count %= 8;
}

static OUT_OF_LINE void write_bits(i32 value, u32 count) { put(&writer, value & (((u64)1 << count) - 1), count); }

static OUT_OF_LINE void write_rice(const u32 *folded, u32 count, u32 parameter) {
  Writer to = writer;
  u32 one = 1 << parameter;
  for (const u32 *end = folded + count; folded < end;) {
    // Two numbers nearly always fit one store.
    u32 first_bits = (folded[0] >> parameter) + parameter + 1, second_bits = (folded[1] >> parameter) + parameter + 1;
    u64 first = (folded[0] & (one - 1)) | one, second = (folded[1] & (one - 1)) | one;
    if (RARELY((u64)first_bits + second_bits > MOST_PUT_BITS || folded + 1 == end)) {
      PLAIN_LOOP for (; first_bits > MOST_PUT_BITS; first_bits -= 24) put(&to, 0, 24);
      put(&to, first, first_bits);
      folded++;
      continue;
    }
    put(&to, first << second_bits | second, first_bits + second_bits);
    folded += 2;
  }
  writer = to;
}

/** Every subframe starts with its type and some samples as they are. */
static void write_unpredicted(const Signal *signal, u32 type, u32 count) {
  write_bits(type << 1 | (signal->wasted_bits > 0), 8);
  if (signal->wasted_bits > 0) write_bits(1, signal->wasted_bits);
  for (u32 at = 0; at < count; at++) write_bits(signal->samples[at], signal->depth);
}

static void write_residual(const Coding *coding, u32 count) {
  write_bits(coding->parameter_width - 4, 2);
  write_bits(coding->partition_order, 4);
  u32 length = count >> coding->partition_order;
  for (u32 part = 0, from = coding->predictor.order; part < 1u << coding->partition_order; from = ++part * length) {
    write_bits(coding->parameters[part], coding->parameter_width);
    write_rice(coding->folded + from, (part + 1) * length - from, coding->parameters[part]);
  }
}

void write_subframe(const Signal *signal, u32 count) {
  static Coding linear, fixed;
  if (signal->is_constant) return write_unpredicted(signal, CONSTANT, 1);
  u64 linear_bits = signal->predictor.order > 0
                        ? try_predictor(signal, count, signal->predictor, signal->precision, &linear)
                        : UNUSABLE;
  double estimate;
  u32 order = best_fixed_order(signal, count, &estimate);
  u64 fixed_bits = estimate < linear_bits ? try_predictor(signal, count, fixed_predictor(order), 0, &fixed) : UNUSABLE;
  u64 plain_bits = count * signal->depth;
  if (plain_bits <= linear_bits && plain_bits <= fixed_bits) return write_unpredicted(signal, VERBATIM, count);
  const Coding *coding = fixed_bits <= linear_bits ? &fixed : &linear;
  order = coding->predictor.order;
  write_unpredicted(signal, coding == &fixed ? FIXED + order : LINEAR + order - 1, order);
  if (coding == &linear) {
    write_bits(signal->precision - 1, 4);
    write_bits(coding->predictor.shift, 5);
    for (u32 back = 0; back < order; back++) write_bits(coding->predictor.weights[back], signal->precision);
  }
  write_residual(coding, count);
}

void start_writing(void) { writer = (Writer){reversed + sizeof reversed, 0, 0}; }

u32 end_writing(u8 *output) {
  const u8 *end = reversed + sizeof reversed;
  u32 length = end - writer.next + (writer.count > 0);
  for (u32 at = 0; at < length; at += 16) wasm_v128_store(output + at, reversed_bytes(wasm_v128_load(end - at - 16)));
  return length;
}
