#include "modules.h"

u32 summarise_modules(const u32 *directory, u32 entries, u8 *out) {
  u8 *at = out;
  for (; entries--; directory += 4) {
    const u8 *module = (const u8 *)directory[0];
    if (!module) continue;
    const u8 *crc = module + *(const u32 *)(module + 4) - 3;
    const u8 *name = module + *(const u32 *)(module + 12);
    for (int offset = 4; offset < 0x18; offset++) *at++ = module[offset];
    for (int offset = 0; offset < 3; offset++) *at++ = crc[offset];
    for (int left = 32; left-- && *name;) {
      *at++ = *name;
      if (*name++ & 0x80) break;
    }
    *at++ = 0;
  }
  return at - out;
}
