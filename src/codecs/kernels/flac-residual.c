// Works out what a predictor misses by, and how best to Rice-code that.
#include "flac-encode.h"

#define MOST_NARROW_PARAMETER 14
/** Residuals are kept below this, far from the 32 bits that decoders allow them. */
#define MOST_RESIDUAL_BITS 29

INLINE u32 fold(i32 value) { return (u32)value << 1 ^ value >> 31; }

INLINE void subtract_in_fours(const i32 *samples, u32 from, u32 count, Coding *coding, u32 taps) {
  v128_t weights[SEARCHED_ORDER];
  UNROLLED for (u32 back = 0; back < taps; back++) weights[back] = wasm_i32x4_splat(coding->predictor.weights[back]);
  u32 shift = coding->predictor.shift;
  for (u32 at = from; at < count; at += 4) {
    const i32 *oldest = samples + at - taps;
    v128_t sums = wasm_i32x4_splat(0);
    UNROLLED for (u32 back = 0; back < taps; back++) {
      sums = wasm_i32x4_add(sums, wasm_i32x4_mul(weights[back], wasm_v128_load(oldest + (taps - 1 - back))));
    }
    v128_t missed = wasm_i32x4_sub(wasm_v128_load(oldest + taps), wasm_i32x4_shr(sums, shift));
    wasm_v128_store(coding->folded + at, wasm_i32x4_shl(missed, 1) ^ wasm_i32x4_shr(missed, 31));
  }
}

static OUT_OF_LINE void subtract_prediction(const Signal *signal, u32 count, Coding *coding) {
  const Predictor *predictor = &coding->predictor;
  u32 taps = predictor->order <= 4 ? 4 : predictor->order <= 8 ? 8 : SEARCHED_ORDER;
  u32 wide_until = signal->depth <= MOST_NARROW_DEPTH ? least(taps, count) : count;
  for (u32 at = 0; at < predictor->order; at++) coding->folded[at] = 0;
  for (u32 at = predictor->order; at < wide_until; at++) {
    i64 sum = 0;
    for (u32 back = 0; back < predictor->order; back++)
      sum += (i64)predictor->weights[back] * signal->samples[at - 1 - back];
    i64 missed = signal->samples[at] - (sum >> predictor->shift);
    coding->folded[at] = missed == (i32)missed ? fold(missed) : UNUSABLE;
  }
  if (taps == 4) subtract_in_fours(signal->samples, wide_until, count, coding, 4);
  else if (taps == 8) subtract_in_fours(signal->samples, wide_until, count, coding, 8);
  else subtract_in_fours(signal->samples, wide_until, count, coding, SEARCHED_ORDER);
}

/** The Rice parameter for `count` numbers with this sum. */
INLINE u32 parameter_for(u64 sum, u32 count) {
  double mean = (double)(i64)sum / most(count, 1);
  return top_bit((u32)(mean + 0.5) | 1);
}

/** Cuts the residual into the number of equal parts, each with its own Rice parameter, that takes the fewest bits. */
static OUT_OF_LINE void partition(Coding *coding, u32 count) {
  u32 warm_up = coding->predictor.order, order = least(MOST_PARTITION_ORDER, __builtin_ctz(count)), all = 0;
  while (order > 0 && count >> order <= warm_up) order--;
  u64 sums[MOST_PARTITIONS], best = UNUSABLE;
  for (u32 part = 0, length = count >> order; part < 1u << order; part++) {
    u64 sum = 0;
    for (const u32 *next = coding->folded + part * length, *end = next + length; next < end; next++) {
      sum += *next;
      all |= *next;
    }
    sums[part] = sum;
  }
  coding->bits = UNUSABLE;
  for (u32 parts = 1 << order; parts > 0 && all >> MOST_RESIDUAL_BITS == 0; parts /= 2) {
    u8 parameters[MOST_PARTITIONS];
    u64 at_most = 0, dropped = 0;
    u32 largest = 0;
    for (u32 part = 0; part < parts; part++) {
      u32 length = count / parts - (part == 0 ? warm_up : 0), parameter = parameter_for(sums[part], length);
      at_most += length * (parameter + 1) + (sums[part] >> parameter);
      // Each high part is rounded down, by up to half a bit on average.
      dropped += (length - (length >> parameter)) / 2;
      parameters[part] = parameter;
      largest = most(largest, parameter);
    }
    u32 width = largest > MOST_NARROW_PARAMETER ? 5 : 4;
    at_most += parts * width;
    if (at_most - dropped < best) {
      best = at_most - dropped;
      coding->bits = at_most;
      coding->partition_order = top_bit(parts);
      coding->parameter_width = width;
      copy_bytes(coding->parameters, parameters, sizeof parameters);
    }
    for (u32 part = 0; part < parts / 2; part++) sums[part] = sums[2 * part] + sums[2 * part + 1];
  }
}

u64 try_predictor(const Signal *signal, u32 count, Predictor predictor, u32 precision, Coding *coding) {
  coding->predictor = predictor;
  subtract_prediction(signal, count, coding);
  partition(coding, count);
  enum { PRECISION_AND_SHIFT_BITS = 9, METHOD_AND_ORDER_BITS = 6 };
  u32 head_bits = predictor.order * (signal->depth + precision) + (precision ? PRECISION_AND_SHIFT_BITS : 0);
  return (u64)coding->bits + head_bits + METHOD_AND_ORDER_BITS;
}

OUT_OF_LINE u32 best_fixed_order(const Signal *signal, u32 count, double *estimate) {
  v128_t sums[MOST_FIXED_ORDER + 1] = {0};
  for (u32 at = 0; at + MOST_FIXED_ORDER + 4 <= count; at += 4) {
    v128_t differences[MOST_FIXED_ORDER + 1];
    UNROLLED for (u32 back = 0; back <= MOST_FIXED_ORDER; back++) {
      differences[back] = wasm_v128_load(signal->samples + at + back);
    }
    UNROLLED for (u32 order = 0; order <= MOST_FIXED_ORDER; order++) {
      sums[order] = wasm_f32x4_add(sums[order], wasm_f32x4_convert_i32x4(wasm_i32x4_abs(differences[0])));
      UNROLLED for (u32 back = 0; back + order < MOST_FIXED_ORDER; back++) {
        differences[back] = wasm_i32x4_sub(differences[back + 1], differences[back]);
      }
    }
  }
  u32 best = 0;
  float totals[MOST_FIXED_ORDER + 1];
  for (u32 order = 0; order <= MOST_FIXED_ORDER; order++) {
    __f32x4 lanes = (__f32x4)sums[order];
    totals[order] = lanes[0] + lanes[1] + lanes[2] + lanes[3];
    if (totals[order] < totals[best]) best = order;
  }
  *estimate = count * (2 + log2_of(totals[best] / count + 0.25));
  return best;
}
