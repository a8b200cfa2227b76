// The memory through which the large module's callers pass bytes.
#include "common.h"

#define AREAS 8

static _Alignas(16) u8 areas[AREAS][AREA_BYTES + SLACK];

EXPORT("area") u8 *area(u32 number) { return areas[number]; }

EXPORT("areEqual") bool are_equal(const u8 *one, const u8 *other, u32 length) {
  return equal_length(one, other, length) == length;
}

/** Changes 16-bit samples from one byte order to the other. */
EXPORT("swapPairs") void swap_pairs(u8 *bytes, u32 length) {
  for (u32 at = 0; at < length; at += 16) {
    v128_t pairs = wasm_v128_load(bytes + at);
    wasm_v128_store(bytes + at, wasm_i16x8_shl(pairs, 8) | wasm_u16x8_shr(pairs, 8));
  }
}
