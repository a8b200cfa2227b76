// A CD's hunk is frames: each a sector and its subcode. Its codecs take all the sectors as one stream, and all the
// subcode as another.
#include "ecc.h"

#define SUBCODE_BYTES 96
#define FRAME_BYTES (SECTOR_BYTES + SUBCODE_BYTES)

static const u8 SYNC[16] = {0, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 0};

EXPORT("splitFrames") void split_frames(const u8 *frames, u32 count, u8 *sectors, u8 *subcode) {
  for (u32 frame = 0; frame < count; frame++, frames += FRAME_BYTES) {
    copy_bytes(sectors + frame * SECTOR_BYTES, frames, SECTOR_BYTES);
    copy_bytes(subcode + frame * SUBCODE_BYTES, frames + SECTOR_BYTES, SUBCODE_BYTES);
  }
}

EXPORT("joinFrames") void join_frames(u8 *frames, u32 count, const u8 *sectors, const u8 *subcode) {
  for (u32 frame = 0; frame < count; frame++, frames += FRAME_BYTES) {
    copy_bytes(frames, sectors + frame * SECTOR_BYTES, SECTOR_BYTES);
    copy_bytes(frames + SECTOR_BYTES, subcode + frame * SUBCODE_BYTES, SUBCODE_BYTES);
  }
}

/** Zeroes the sync pattern and parity of each sector in which a reader can rebuild both, and sets its bit in `flags`.
 */
EXPORT("stripSectors") void strip_sectors(u8 *sectors, u32 count, u8 *flags) {
  fill_bytes(flags, 0, (count + 7) / 8);
  for (u32 index = 0; index < count; index++, sectors += SECTOR_BYTES) {
    if (equal_length(sectors, SYNC, SYNC_BYTES) < SYNC_BYTES || !ecc_matches(sectors)) continue;
    fill_bytes(sectors, 0, SYNC_BYTES);
    fill_bytes(sectors + PARITY_AT, 0, PARITY_BYTES);
    flags[index / 8] |= 1 << index % 8;
  }
}

EXPORT("restoreSectors") void restore_sectors(u8 *sectors, u32 count, const u8 *flags) {
  for (u32 index = 0; index < count; index++, sectors += SECTOR_BYTES) {
    if (!(flags[index / 8] >> index % 8 & 1)) continue;
    copy_bytes(sectors, SYNC, SYNC_BYTES);
    write_ecc(sectors);
  }
}
