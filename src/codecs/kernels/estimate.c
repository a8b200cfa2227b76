// Quick guesses at what the codecs would make of a hunk, so that the slow ones are tried only where they may win.
#include "common.h"

#define HASH_BITS 12

/** What is left once repeats of four or more bytes are copied. pack.ts reads it as three numbers. */
typedef struct {
  u32 matches, literals;
  /** The bytes that the literals take, coded by how common each is. */
  u32 literal_bytes;
} Survey;

/** Of up to 64 KiB. */
EXPORT("surveyData") Survey *survey_data(const u8 *bytes, u32 length) {
  static Survey survey;
  static u16 newest[1 << HASH_BITS];
  u32 counts[256] = {0}, matches = 0, literals = 0;
  fill_bytes(newest, 0, sizeof newest);
  for (u32 at = 1; at < length;) {
    u32 four = load32(bytes + at), hash = four * 0x9e3779b1 >> (32 - HASH_BITS), earlier = newest[hash];
    newest[hash] = at;
    if (load32(bytes + earlier) != four) {
      counts[four & 255]++;
      at++;
    } else {
      at += equal_length(bytes + at, bytes + earlier, length - at);
      matches++;
    }
  }
  double bits = 0;
  for (u32 byte = 0; byte < 256; byte++) literals += counts[byte];
  for (u32 byte = 0; byte < 256; byte++)
    if (counts[byte]) bits += counts[byte] * log2_of((double)literals / counts[byte]);
  survey = (Survey){matches, literals, bits / 8};
  return &survey;
}

/** About how many bytes are left of big-endian 16-bit stereo, once each sample is predicted from the two before. */
EXPORT("estimateAsSound") u32 estimate_as_sound(const u8 *bytes, u32 length) {
  double bits = 0;
  // In short runs, since a few headers amid sound should not hide it.
  enum { RUN_BYTES = 336 };
  for (const u8 *run = bytes; run + RUN_BYTES <= bytes + length; run += RUN_BYTES) {
    v128_t sums = wasm_i32x4_splat(0), samples[3];
    for (const u8 *next = run; next < run + RUN_BYTES - 16; next += 16) {
      UNROLLED for (u32 step = 0; step < 3; step++) {
        v128_t pairs = wasm_v128_load(next + 4 * step);
        samples[step] = wasm_i16x8_shl(pairs, 8) | wasm_u16x8_shr(pairs, 8);
      }
      v128_t missed = wasm_i16x8_sub(wasm_i16x8_sub(samples[2], samples[1]), wasm_i16x8_sub(samples[1], samples[0]));
      sums = wasm_i32x4_add(sums, wasm_u32x4_extadd_pairwise_u16x8(wasm_i16x8_abs(missed)));
    }
    __i32x4 lanes = (__i32x4)sums;
    double mean = (lanes[0] + lanes[1] + lanes[2] + lanes[3]) / ((RUN_BYTES - 16) / 2.);
    bits += RUN_BYTES / 2 * (2 + log2_of(mean + 0.5));
  }
  return bits / 8;
}
