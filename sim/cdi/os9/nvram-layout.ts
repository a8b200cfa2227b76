// How the simulated files lie on the chip. A real CD-i's layout is not established, and no host may rely on this one.
import { bigEndian, concatBytes, decodeLatin1, encodeLatin1, equalBytes, u16be } from "../../../protocol/index.js";

export interface ChipFile {
  readonly name: string;
  readonly permissions: number;
  bytes: Uint8Array;
}

export const VOLUME_HEADER_BYTES = 8;
export const NAME_BYTES = 28;
const SYNC: Uint8Array = encodeLatin1("NRFs");

export function layOutFiles(files: readonly ChipFile[], headerBytes: number): Uint8Array {
  const records = files.flatMap(({ name, permissions, bytes }) => {
    const header = new Uint8Array(headerBytes);
    header.set(encodeLatin1(name).subarray(0, NAME_BYTES));
    header.set([...bigEndian(bytes.length, 2), permissions], NAME_BYTES);
    return [header, bytes];
  });
  return concatBytes([SYNC, bigEndian(files.length, 2), [0, 0], ...records]);
}

/** A chip in any other layout has no files. */
export function filesOnChip(chip: Uint8Array, headerBytes: number): ChipFile[] {
  const files: ChipFile[] = [];
  const count = equalBytes(chip.subarray(0, SYNC.length), SYNC) ? u16be(chip, SYNC.length) : 0;
  for (let at = VOLUME_HEADER_BYTES; files.length < count && at + headerBytes <= chip.length; ) {
    const name = decodeLatin1(chip.subarray(at, at + NAME_BYTES)).replace(/\0.*/s, "");
    const bytes = chip.slice(at + headerBytes, at + headerBytes + u16be(chip, at + NAME_BYTES));
    files.push({ name, permissions: chip[at + NAME_BYTES + 2]!, bytes });
    at += headerBytes + bytes.length;
  }
  return files;
}
