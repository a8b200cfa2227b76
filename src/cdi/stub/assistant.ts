import type { MemoryRange } from "./stub.js";

export interface PackedPiece {
  readonly bytes: Uint8Array;
  /** The stream ends with this piece. */
  readonly last: boolean;
  /** The packer is not keeping the line busy, and a new stream would come sooner. */
  readonly beginAgain?: boolean;
}

/** Work done on the player: by our stub itself, or by our routine under another stub. Its results can be believed. */
export interface Assistant {
  /** Whether the player packs while the line is busy, which makes packing free. */
  readonly overlapsPacking: boolean;
  crc32(range: MemoryRange): Promise<number>;
  /** Writes the records that firmware-stubs/modules.h describes at `out`, and gives their length. */
  summariseModules(directory: number, entries: number, out: number): Promise<number>;
  /** Starts a packed stream of the range. False where the player has no memory for that. */
  beginPacking(range: MemoryRange): Promise<boolean>;
  nextPacked(): Promise<PackedPiece>;
  /** Gives back the memory that it borrowed. */
  release(): Promise<void>;
}

/** A generous time for a player to run a CRC over `size` bytes: about 200 clocks each. */
export function crcMs(size: number): number {
  return size / 75;
}
