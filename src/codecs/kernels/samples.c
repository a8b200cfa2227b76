// Loops over CD audio, which every sample of a disc passes through. They are part of both modules.
#include "common.h"

/** Changes 16-bit samples from one byte order to the other, up to the end of the last vector. */
EXPORT("swapPairs") void swap_pairs(u8 *bytes, u32 length) {
  for (u32 at = 0; at < length; at += 16) {
    v128_t pairs = wasm_v128_load(bytes + at);
    wasm_v128_store(bytes + at, wasm_i16x8_shl(pairs, 8) | wasm_u16x8_shr(pairs, 8));
  }
}

/** The largest size of any 16-bit sample. Zeros must fill the last vector. */
EXPORT("peak") u32 peak(const u8 *bytes, u32 length) {
  __u16x8 peaks = {0};
  for (u32 at = 0; at < length; at += 16) peaks = wasm_u16x8_max(peaks, wasm_i16x8_abs(wasm_v128_load(bytes + at)));
  u32 largest = 0;
  UNROLLED for (u32 lane = 0; lane < 8; lane++) largest = most(largest, peaks[lane]);
  return largest;
}

/**
 * Multiplies each 32-bit word by a weight that rises by one from `first_weight`. Gives the sum of the products' low
 * halves, and above it that of their high halves, each cut to 32 bits. Zeros must fill the last vector.
 */
EXPORT("weigh") u64 weigh(const u8 *bytes, u32 length, u32 first_weight) {
  v128_t sums = wasm_i32x4_splat(0),
         weights = wasm_i32x4_add(wasm_i32x4_splat(first_weight), wasm_i32x4_const(0, 1, 2, 3));
  for (u32 at = 0; at < length; at += 16) {
    v128_t words = wasm_v128_load(bytes + at);
    sums = wasm_i32x4_add(sums, wasm_u64x2_extmul_low_u32x4(words, weights));
    sums = wasm_i32x4_add(sums, wasm_u64x2_extmul_high_u32x4(words, weights));
    weights = wasm_i32x4_add(weights, wasm_i32x4_splat(4));
  }
  return wasm_i64x2_extract_lane(wasm_i32x4_add(sums, wasm_i64x2_shuffle(sums, sums, 1, 0)), 0);
}
