// A sector's EDC and parity.
import { inPieces, type SmallModule, smallModuleWith } from "./small-module.js";

export const SECTOR_BYTES = 2352;
const PARITY_AT = 2076;

const withSector = (bytes: Uint8Array): SmallModule =>
  smallModuleWith(bytes.length > SECTOR_BYTES ? bytes.subarray(0, SECTOR_BYTES) : bytes);

/** Carries the EDC of earlier bytes, which starts at 0, over more of them. */
export function edcStep(bytes: Uint8Array, previous: number): number {
  let edc = previous;
  inPieces(bytes, ({ calls, at }, length) => {
    edc = calls.edc(at, length, edc);
  });
  return edc >>> 0;
}

/** Writes the P and Q parity of a Mode 1 or Mode 2 Form 1 sector in place. */
export function writeEcc(sector: Uint8Array): void {
  const { calls, at, piece } = withSector(sector);
  calls.writeEcc(at);
  sector.set(piece.subarray(PARITY_AT, SECTOR_BYTES), PARITY_AT);
}

export function eccMatches(sector: Uint8Array): boolean {
  const { calls, at } = withSector(sector);
  return calls.eccMatches(at) === 1;
}
