// The records of firmware-stubs/modules.h, which quote a few bytes of each module. They are taken apart into the memory
// that they show, and made again from it.
import { concatBytes, u32be } from "../../../protocol/index.js";
import type { ShownBytes } from "./shown-bytes.js";

export const DIRECTORY_ENTRY_BYTES = 16;
/** The quoted part of a header begins with the module's size, and has the name's offset 8 bytes on. */
const Header = { at: 4, bytes: 20, nameOffsetAt: 8 } as const;
const CRC_BYTES = 3;
const LONGEST_NAME = 32;
const LAST_LETTER_BIT = 0x80;

function* modulesIn(directory: Uint8Array): Generator<number> {
  for (let at = 0; at + DIRECTORY_ENTRY_BYTES <= directory.length; at += DIRECTORY_ENTRY_BYTES) {
    if (u32be(directory, at) !== 0) yield u32be(directory, at);
  }
}

const crcAddress = (module: number, header: Uint8Array): number => (module + u32be(header, 0) - CRC_BYTES) >>> 0;
const nameAddress = (module: number, header: Uint8Array): number => (module + u32be(header, Header.nameOffsetAt)) >>> 0;
const endsItself = (name: ArrayLike<number>): boolean =>
  name.length === LONGEST_NAME || (name[name.length - 1] ?? 0) >= LAST_LETTER_BIT;

export function learnFromSummary(memory: ShownBytes, directory: Uint8Array, records: Uint8Array): void {
  let at = 0;
  for (const module of modulesIn(directory)) {
    const nameAt = at + Header.bytes + CRC_BYTES;
    const end = records.indexOf(0, nameAt);
    if (end < 0) return;
    const header = records.subarray(at, at + Header.bytes);
    const name = records.subarray(nameAt, end);
    memory.prove(module + Header.at, header);
    memory.prove(crcAddress(module, header), records.subarray(nameAt - CRC_BYTES, nameAt));
    // The record's NUL was in memory only if it is what ended the name.
    memory.prove(nameAddress(module, header), endsItself(name) ? name : records.subarray(nameAt, end + 1));
    at = end + 1;
  }
}

/** `read` gives proven bytes or throws. */
export function summaryOf(directory: Uint8Array, read: (address: number, size: number) => Uint8Array): Uint8Array {
  return concatBytes(
    [...modulesIn(directory)].flatMap((module) => {
      const header = read(module + Header.at, Header.bytes);
      const name: number[] = [];
      while (!endsItself(name)) {
        const letter = read(nameAddress(module, header) + name.length, 1)[0]!;
        if (letter === 0) break;
        name.push(letter);
      }
      return [header, read(crcAddress(module, header), CRC_BYTES), name, [0]];
    }),
  );
}
