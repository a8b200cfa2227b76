/** Carries a CRC register over more bytes. Start values and final inversions are the caller's. */
export type CrcStep = (bytes: Uint8Array, register: number) => number;

/** A 32-bit CRC that takes each byte's lowest bit first. It goes four bytes at a time, since whole discs pass through. */
export function lowBitFirstCrc(reversedPolynomial: number): CrcStep {
  const table = new Int32Array(1024);
  for (let byte = 0; byte < 256; byte++) {
    let value = byte;
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? reversedPolynomial : 0);
    table[byte] = value;
  }
  for (let slot = 256; slot < 1024; slot++) table[slot] = (table[slot - 256]! >>> 8) ^ table[table[slot - 256]! & 255]!;
  return (bytes, register) => {
    let crc = register | 0;
    let at = 0;
    for (; at + 4 <= bytes.length; at += 4) {
      crc ^= bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
      crc =
        table[768 + (crc & 255)]! ^
        table[512 + ((crc >>> 8) & 255)]! ^
        table[256 + ((crc >>> 16) & 255)]! ^
        table[crc >>> 24]!;
    }
    for (; at < bytes.length; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]!) & 255]!;
    return crc >>> 0;
  };
}

/** A CRC of 8 to 24 bits that takes each byte's highest bit first. */
export function highBitFirstCrc(width: number, polynomial: number): CrcStep {
  const mask = (1 << width) - 1;
  const shift = width - 8;
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let value = byte << shift;
    for (let bit = 0; bit < 8; bit++) value = ((value << 1) ^ (value >>> (width - 1) ? polynomial : 0)) & mask;
    return value;
  });
  return (bytes, register) => {
    let crc = register;
    for (let at = 0; at < bytes.length; at++) crc = ((crc << 8) & mask) ^ table[(crc >>> shift) ^ bytes[at]!]!;
    return crc;
  };
}

const zipStep: CrcStep = lowBitFirstCrc(0xedb88320);

/** The CRC-32 of zip and MAME. Pass an earlier result as `previous` to go on from it. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  return ~zipStep(bytes, ~previous) >>> 0;
}

/** Polynomial 0x1021, as in subcode Q, CD-Text and CHD. */
export const crc16: CrcStep = highBitFirstCrc(16, 0x1021);

/** Polynomial 0x800063, as in OS-9 modules. */
export const crc24: CrcStep = highBitFirstCrc(24, 0x800063);
