import { crc16, viewOf } from "../../../../protocol/index.js";

const STEP = 8;
/** Row `n` is the CRC of a byte that `n` zeros follow. */
const TABLE = new Uint16Array(STEP * 256);
for (let byte = 0; byte < 256; byte++) TABLE[byte] = crc16(Uint8Array.of(byte), 0);
for (let slot = 256; slot < TABLE.length; slot++)
  TABLE[slot] = (TABLE[slot - 256]! << 8) ^ TABLE[TABLE[slot - 256]! >> 8]!;

/** A CHD's CRC-16. It goes eight bytes at a time, since every byte of the disc passes through. */
export function chdCrc(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  const whole = bytes.length - (bytes.length % STEP);
  let crc = 0xffff;
  for (let at = 0; at < whole; at += STEP) {
    const high = view.getInt32(at) ^ (crc << 16);
    const low = view.getInt32(at + 4);
    crc =
      TABLE[low & 255]! ^
      TABLE[256 + ((low >>> 8) & 255)]! ^
      TABLE[512 + ((low >>> 16) & 255)]! ^
      TABLE[768 + (low >>> 24)]! ^
      TABLE[1024 + (high & 255)]! ^
      TABLE[1280 + ((high >>> 8) & 255)]! ^
      TABLE[1536 + ((high >>> 16) & 255)]! ^
      TABLE[1792 + (high >>> 24)]!;
  }
  return crc16(bytes.subarray(whole), crc);
}
