import { isDiscwireError, u16be, u32be } from "../../../protocol/index.js";
import { type CdSubcodeForm, MmcOpcode, parseReadCdCommand, readCdSizes } from "../../../protocol/mmc/index.js";
import { RAW_SECTOR_BYTES } from "../../../src/disc/index.js";

/** What a reading command asks for. */
export interface ReadShape {
  readonly start: number;
  readonly count: number;
  /** Equal for commands that differ only in their sectors. */
  readonly form: string;
  /**
   * `audio` and `any` give whole sectors, `checked` gives blocks that the drive has checked, and `none` only subcode.
   * Any other form is a channel of its own, whose bytes are not taken apart.
   */
  readonly channel: string;
  /** The bytes that each sector gives of each stream, in this order. */
  readonly mainBytes: number;
  readonly c2Bytes: number;
  readonly subcodeBytes: number;
  readonly subcode?: CdSubcodeForm;
}

const CHECKED_BLOCK_BYTES = 2048;
/** A command's data is at most 17 MiB, so no real one has more sectors that carry anything. */
const MOST_SECTORS = 8192;

export const strideOf = ({ mainBytes, c2Bytes, subcodeBytes }: ReadShape): number => mainBytes + c2Bytes + subcodeBytes;
export const isWhole = ({ channel }: ReadShape): boolean => channel === "audio" || channel === "any";

function opaque(start: number, count: number, form: string, readLength: number, channel = form): ReadShape {
  return { start, count, form, channel, mainBytes: Math.floor(readLength / count), c2Bytes: 0, subcodeBytes: 0 };
}

function readCdShape(cdb: Uint8Array, readLength: number): ReadShape | undefined {
  const request = parseReadCdCommand(cdb);
  if (!request) return undefined;
  const { start, count, sectorType = "any", c2, subcode } = request;
  const form = `READ CD ${cdb[1]} ${cdb[9]} ${cdb[10]}`;
  // Drives differ in the order of C2 and subcode, so a reply with both cannot be taken apart.
  if (c2 && subcode) return opaque(start, count, form, readLength);
  try {
    const { main: mainBytes, c2: c2Bytes, subcode: subcodeBytes } = readCdSizes(request);
    const isRaw = mainBytes === RAW_SECTOR_BYTES && (sectorType === "any" || sectorType === "audio");
    const channel = isRaw ? sectorType : mainBytes + c2Bytes === 0 ? "none" : undefined;
    if (channel) return { start, count, form, channel, mainBytes, c2Bytes, subcodeBytes, subcode };
  } catch (error) {
    if (!isDiscwireError(error, "bad-argument")) throw error;
  }
  return opaque(start, count, form, readLength);
}

function blockShape(start: number, count: number, readLength: number): ReadShape {
  const form = `READ ${readLength / count}`;
  return opaque(start, count, form, readLength, readLength / count === CHECKED_BLOCK_BYTES ? "checked" : form);
}

function anyShapeOf(cdb: Uint8Array, readLength: number): ReadShape | undefined {
  if (cdb[0] === MmcOpcode.read10 && cdb.length >= 10) return blockShape(u32be(cdb, 2) | 0, u16be(cdb, 7), readLength);
  if (cdb.length < 12) return undefined;
  if (cdb[0] === MmcOpcode.read12) return blockShape(u32be(cdb, 2) | 0, u32be(cdb, 6), readLength);
  return cdb[0] === MmcOpcode.readCd ? readCdShape(cdb, readLength) : undefined;
}

/** Undefined for a command that reads no sectors. */
export function shapeOf(cdb: Uint8Array, readLength: number): ReadShape | undefined {
  const shape = anyShapeOf(cdb, readLength);
  return shape && shape.count > 0 && shape.count <= MOST_SECTORS && strideOf(shape) > 0 ? shape : undefined;
}
