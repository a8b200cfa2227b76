// The product code of ECMA-130 annex A. From the header on, a sector is 26 rows of 43 byte pairs, the last two rows
// being P parity. P runs down each column. Q runs along the diagonals, and is stored after the rows.
#include "ecc.h"

#define HEADER_AT 12
#define MODE_AT 15
#define COLUMNS 43
#define ROW_BYTES (2 * COLUMNS)
#define DATA_ROWS 24
#define ROWS 26
#define PAIRS_A_VECTOR 8

/** Multiplies each byte by 2 in GF(256), with the polynomial 0x11d. */
INLINE v128_t doubled(v128_t bytes) {
  v128_t overflows = wasm_i8x16_lt(bytes, wasm_i8x16_splat(0));
  return wasm_i8x16_add(bytes, bytes) ^ (overflows & wasm_i8x16_splat(0x1d));
}

/** Divides each byte by 3 in GF(256), by looking up its two halves. */
INLINE v128_t third(v128_t bytes) {
  v128_t of_low = wasm_u8x16_const(0, 244, 245, 1, 247, 3, 2, 246, 243, 7, 6, 242, 4, 240, 241, 5);
  v128_t of_high = wasm_u8x16_const(0, 251, 235, 16, 203, 48, 32, 219, 139, 112, 96, 155, 64, 187, 171, 80);
  return wasm_i8x16_swizzle(of_low, bytes & wasm_i8x16_splat(15)) ^
         wasm_i8x16_swizzle(of_high, wasm_u8x16_shr(bytes, 4));
}

/** Stores both parity symbols of 16 code words, from their weighted and plain sums. */
INLINE void store_parity(u8 *to, u32 second_after, v128_t weighted, v128_t plain) {
  v128_t first = third(doubled(weighted) ^ plain);
  wasm_v128_store(to, first);
  wasm_v128_store(to + second_after, first ^ plain);
}

static void write_p(u8 *grid) {
  for (u32 next = 0; next < COLUMNS; next += PAIRS_A_VECTOR) {
    // The last vector overlaps the one before.
    u8 *column = grid + 2 * least(next, COLUMNS - PAIRS_A_VECTOR);
    v128_t weighted = wasm_i8x16_splat(0), plain = weighted;
    for (u32 row = 0; row < DATA_ROWS; row++) {
      v128_t bytes = wasm_v128_load(column + row * ROW_BYTES);
      weighted = doubled(weighted ^ bytes);
      plain ^= bytes;
    }
    store_parity(column + DATA_ROWS * ROW_BYTES, ROW_BYTES, weighted, plain);
  }
}

INLINE v128_t reversed_pairs(v128_t pairs) { return wasm_i16x8_shuffle(pairs, pairs, 7, 6, 5, 4, 3, 2, 1, 0); }

/**
 * Neighbouring diagonals cross a row in neighbouring columns, the later diagonal further left. So one load serves eight
 * of them, and a lane only has to sit out the rows in which its diagonal has not begun or has ended.
 */
static void write_q(u8 *grid) {
  for (u32 next = 0; next < ROWS; next += PAIRS_A_VECTOR) {
    u32 first = least(next, ROWS - PAIRS_A_VECTOR), row = first;
    v128_t weighted = wasm_i8x16_splat(0), plain = weighted;
    v128_t columns = wasm_i16x8_const(-7, -6, -5, -4, -3, -2, -1, 0);
    for (i32 leftmost = 1 - PAIRS_A_VECTOR; leftmost < COLUMNS; leftmost++) {
      v128_t is_inside = wasm_u16x8_lt(columns, wasm_i16x8_splat(COLUMNS));
      v128_t bytes = wasm_v128_load(grid + row * ROW_BYTES + 2 * leftmost) & is_inside;
      weighted = wasm_v128_bitselect(doubled(weighted ^ bytes), weighted, is_inside);
      plain ^= bytes;
      columns = wasm_i16x8_add(columns, wasm_i16x8_splat(1));
      row = row + 1 == ROWS ? 0 : row + 1;
    }
    store_parity(grid + ROWS * ROW_BYTES + 2 * first, 2 * ROWS, reversed_pairs(weighted), reversed_pairs(plain));
  }
}

EXPORT("writeEcc") OUT_OF_LINE void write_ecc(u8 *sector) {
  u32 header = load32(sector + HEADER_AT);
  // Mode 2 leaves the header out, so that a sector can move without new parity.
  if (sector[MODE_AT] == 2) store32(sector + HEADER_AT, 0);
  write_p(sector + HEADER_AT);
  write_q(sector + HEADER_AT);
  store32(sector + HEADER_AT, header);
}

EXPORT("eccMatches") bool ecc_matches(u8 *sector) {
  static u8 copy[SECTOR_BYTES + SLACK];
  copy_bytes(copy, sector, SECTOR_BYTES);
  write_ecc(copy);
  return equal_length(copy + PARITY_AT, sector + PARITY_AT, PARITY_BYTES) == PARITY_BYTES;
}
