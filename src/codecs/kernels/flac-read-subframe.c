#include "flac.h"

/** One load gives at least this many bits. */
#define PEEK_BITS 57
/** The end of the frame is checked only between runs of samples, and a run may read this far beyond it. */
#define OVERRUN_BYTES (65536 * 8)

static u8 reversed[OVERRUN_BYTES + AREA_BYTES + SLACK];
static u32 frame_bits;

void start_reading(const u8 *frame, u32 length) {
  frame_bits = 8 * length;
  u8 *end = reversed + sizeof reversed;
  for (u32 at = 0; at < length; at += 16) wasm_v128_store(end - at - 16, reversed_bytes(wasm_v128_load(frame + at)));
}

/** The bits from `position` on, at the top of a word. */
INLINE u64 peek(u32 position) { return load64(reversed + (sizeof reversed - 8 - position / 8)) << position % 8; }

/** Up to 32 bits. The shift is in two parts so that a count of 0 works. */
INLINE u32 read_unsigned(u32 *position, u32 count) {
  u64 word = peek(*position);
  *position += count;
  return word >> 1 >> (63 - count);
}

INLINE i32 read_signed(u32 *position, u32 count) {
  u32 value = read_unsigned(position, count);
  return count == 0 ? 0 : (i32)(value << (32 - count)) >> (32 - count);
}

/** The number of zeros before the next one. */
INLINE u32 read_unary(u32 *position) {
  u32 zeros = 0;
  PLAIN_LOOP for (; peek(*position) >> 32 == 0 && *position <= frame_bits; *position += 32) zeros += 32;
  u32 rest = __builtin_clzll(peek(*position) | (u64)1 << 32);
  *position += rest + 1;
  return zeros + rest;
}

/** Reads Rice-coded numbers, and gives the position after them. Nearly all of a stream's bits go through this loop. */
static OUT_OF_LINE u32 read_rice(u32 position, u32 *folded, u32 count, u32 parameter) {
  u32 *end = folded + count, fixed = parameter + 1, one = 1 << parameter;
  while (folded < end) {
    // Two numbers nearly always fit one load. With its closing 1, a number's low bits count as one more zero would.
    u64 first = peek(position);
    u32 first_zeros = __builtin_clzll(first | 1), first_bits = first_zeros + fixed;
    u64 second = first << first_bits % 64;
    u32 second_zeros = __builtin_clzll(second | 1), second_bits = second_zeros + fixed;
    if (RARELY(first_bits + second_bits > PEEK_BITS || folded + 1 == end)) {
      u32 zeros = read_unary(&position);
      *folded++ = zeros << parameter | read_unsigned(&position, parameter);
      continue;
    }
    folded[0] = (first_zeros - 1) * one + (u32)(first >> (64 - first_bits));
    folded[1] = (second_zeros - 1) * one + (u32)(second >> (64 - second_bits));
    folded += 2;
    position += first_bits + second_bits;
  }
  return position;
}

/** Reads what the prediction misses by, into the samples after the first `order`. */
static bool read_residual(u32 *position, i32 *samples, u32 count, u32 order) {
  u32 method = read_unsigned(position, 2), partition_order = read_unsigned(position, 4);
  u32 length = count >> partition_order, width = 4 + method, escape = (1 << width) - 1;
  if (method > 1 || length << partition_order != count || length < order) return false;
  u32 *folded = (u32 *)samples;
  for (u32 from = order, to = length; to <= count; from = to, to += length) {
    u32 parameter = read_unsigned(position, width);
    if (parameter != escape) {
      *position = read_rice(*position, folded + from, to - from, parameter);
    } else {
      for (u32 size = read_unsigned(position, 5), at = from; at < to; at++) {
        i32 value = read_signed(position, size);
        folded[at] = (u32)value << 1 ^ value >> 31;
      }
    }
    if (*position > frame_bits) return false;
  }
  for (u32 at = order; at < count; at++) samples[at] = folded[at] >> 1 ^ -(folded[at] & 1);
  return true;
}

static void predict_widely(i32 *samples, u32 from, u32 to, const Predictor *predictor) {
  for (u32 at = from; at < to; at++) {
    i64 sum = 0;
    for (u32 back = 0; back < predictor->order; back++) sum += (i64)predictor->weights[back] * samples[at - 1 - back];
    samples[at] += sum >> predictor->shift;
  }
}

/**
 * The usual case, of up to 12 weights whose sum fits 32 bits. It takes four samples a turn: what the samples before
 * them add to each is worked out in vectors, and only what they add to each other must go one by one.
 */
INLINE void predict_in_fours(i32 *samples, u32 count, const Predictor *predictor, u32 taps) {
  const i32 *weights = predictor->weights;
  i32 first = weights[0], second = weights[1], third = weights[2];
  u32 shift = predictor->shift;
  // The newest sample stays out of the vectors, whose multiplication is slow to give its result.
  i32 newest = samples[taps - 1], fourth = weights[3];
  for (i32 *next = samples + taps; next < samples + count; next += 4) {
    v128_t sums = wasm_i32x4_splat(0);
    UNROLLED for (u32 back = taps - 1; back > 0; back--) {
      sums =
          wasm_i32x4_add(sums, wasm_i32x4_mul(wasm_v128_load(weights + back), wasm_v128_load32_splat(next - 1 - back)));
    }
    i32 a = next[0] + ((wasm_i32x4_extract_lane(sums, 0) + first * newest) >> shift);
    i32 b = next[1] + ((wasm_i32x4_extract_lane(sums, 1) + second * newest + first * a) >> shift);
    i32 c = next[2] + ((wasm_i32x4_extract_lane(sums, 2) + third * newest + second * a + first * b) >> shift);
    newest =
        next[3] + ((wasm_i32x4_extract_lane(sums, 3) + fourth * newest + third * a + second * b + first * c) >> shift);
    next[0] = a, next[1] = b, next[2] = c, next[3] = newest;
  }
}

static OUT_OF_LINE void predict(i32 *samples, u32 count, u32 depth, const Predictor *predictor) {
  u64 gain = 0;
  for (u32 back = 0; back < predictor->order; back++) gain += __builtin_abs(predictor->weights[back]);
  u32 taps = most(4, (predictor->order + 3) & ~3);
  bool is_usual = taps <= 12 && taps < count && gain << (depth - 1) < 1u << 31;
  predict_widely(samples, predictor->order, is_usual ? taps : count, predictor);
  if (!is_usual) return;
  if (taps == 4) predict_in_fours(samples, count, predictor, 4);
  else if (taps == 8) predict_in_fours(samples, count, predictor, 8);
  else predict_in_fours(samples, count, predictor, 12);
}

static bool read_predicted(u32 *position, i32 *samples, u32 count, u32 depth, u32 type) {
  bool is_fixed = type < LINEAR;
  u32 order = is_fixed ? type - FIXED : type - LINEAR + 1;
  if (order > (is_fixed ? MOST_FIXED_ORDER : MOST_ORDER) || order > count) return false;
  for (u32 at = 0; at < order; at++) samples[at] = read_signed(position, depth);
  Predictor predictor = is_fixed ? fixed_predictor(order) : (Predictor){order, 0, {0}};
  if (!is_fixed) {
    u32 precision = read_unsigned(position, 4) + 1;
    i32 shift = read_signed(position, 5);
    if (precision > MOST_PRECISION || shift < 0) return false;
    predictor.shift = shift;
    for (u32 back = 0; back < order; back++) predictor.weights[back] = read_signed(position, precision);
  }
  if (!read_residual(position, samples, count, order)) return false;
  predict(samples, count, depth, &predictor);
  return true;
}

bool read_subframe(u32 *position, i32 *samples, u32 count, u32 depth) {
  u32 type = read_unsigned(position, 7);
  u32 wasted_bits = read_unsigned(position, 1) ? read_unary(position) + 1 : 0;
  if (wasted_bits >= depth) return false;
  depth -= wasted_bits;
  if (type == CONSTANT) {
    i32 value = read_signed(position, depth);
    for (u32 at = 0; at < count; at++) samples[at] = value;
  } else if (type == VERBATIM) {
    for (u32 at = 0; at < count; at++) samples[at] = read_signed(position, depth);
  } else if (!read_predicted(position, samples, count, depth, type)) {
    return false;
  }
  if (wasted_bits > 0)
    for (u32 at = 0; at < count; at++) samples[at] = (u32)samples[at] << wasted_bits;
  return *position <= frame_bits;
}
