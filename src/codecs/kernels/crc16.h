#pragma once
#include "common.h"

/** The CRC of a CHD's hunk. */
u32 hunk_crc(const u8 *bytes, u32 length);
/** The CRC that ends a FLAC frame. */
u32 flac_frame_crc(const u8 *bytes, u32 length);
/** The CRC that ends the header of a FLAC frame. */
u32 flac_header_crc(const u8 *bytes, u32 length);
