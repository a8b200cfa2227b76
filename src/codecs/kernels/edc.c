// A sector's EDC, a 32-bit CRC that takes each byte's lowest bit first. With ecc.c and samples.c, it is the small
// module.
#include "common.h"

#define REVERSED_POLYNOMIAL 0xd8018001
#define STEP 16
#define PIECE_BYTES 16384

/** Row `n` is the CRC of a byte that `n` zeros follow. */
static u32 table[STEP][256];
static u8 piece[PIECE_BYTES + SLACK];

/** Fills the table, and gives the place where the caller puts its bytes. */
EXPORT("start") u8 *start(void) {
  for (u32 row = 0; row < STEP; row++) {
    for (u32 byte = 0; byte < 256; byte++) {
      u32 crc = row == 0 ? byte : table[row - 1][byte];
      for (u32 bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? REVERSED_POLYNOMIAL : 0);
      table[row][byte] = crc;
    }
  }
  return piece;
}

EXPORT("edc") u32 edc(const u8 *bytes, u32 length, u32 crc) {
  for (; length >= STEP; length -= STEP, bytes += STEP) {
    u32 head = crc ^ load32(bytes);
    crc = 0;
    UNROLLED for (u32 at = 4; at < STEP; at++) crc ^= table[STEP - 1 - at][bytes[at]];
    UNROLLED for (u32 at = 0; at < 4; at++) crc ^= table[STEP - 1 - at][head >> 8 * at & 255];
  }
  while (length--) crc = (crc >> 8) ^ table[0][(crc ^ *bytes++) & 255];
  return crc;
}
