// The CRCs that take each byte's highest bit first.
#include "crc16.h"

#define STEP 16

/** Row `n` is the CRC of a byte that `n` zeros follow. */
typedef u16 Table[STEP][256];

static OUT_OF_LINE void fill_table(Table table, u32 polynomial) {
  for (u32 row = 0; row < STEP; row++) {
    for (u32 byte = 0; byte < 256; byte++) {
      u16 crc = row == 0 ? byte << 8 : table[row - 1][byte];
      for (u32 bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc >> 15 ? polynomial : 0);
      table[row][byte] = crc;
    }
  }
}

INLINE u32 crc16(Table table, u32 polynomial, u32 crc, const u8 *bytes, u32 length) {
  if (RARELY(table[0][1] == 0)) fill_table(table, polynomial);
  for (; length >= STEP; length -= STEP, bytes += STEP) {
    u32 tail = 0;
    UNROLLED for (u32 at = 2; at < STEP; at++) tail ^= table[STEP - 1 - at][bytes[at]];
    crc = tail ^ table[STEP - 1][bytes[0] ^ crc >> 8] ^ table[STEP - 2][bytes[1] ^ (crc & 255)];
  }
  while (length--) crc = (crc << 8 & 0xffff) ^ table[0][crc >> 8 ^ *bytes++];
  return crc;
}

EXPORT("hunkCrc") u32 hunk_crc(const u8 *bytes, u32 length) {
  static Table table;
  return crc16(table, 0x1021, 0xffff, bytes, length);
}

OUT_OF_LINE u32 flac_frame_crc(const u8 *bytes, u32 length) {
  static Table table;
  return crc16(table, 0x8005, 0, bytes, length);
}

u32 flac_header_crc(const u8 *bytes, u32 length) {
  u8 crc = 0;
  while (length--) {
    crc ^= *bytes++;
    for (u32 bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc >> 7 ? 0x07 : 0);
  }
  return crc;
}
