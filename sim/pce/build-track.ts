import { bigEndian, checkInteger, encodeLatin1, littleEndian } from "../../protocol/index.js";
import { DATA_SECTOR_BYTES } from "../../src/disc/index.js";
import {
  BOOT_SECTORS,
  BOOT_SIGNATURE,
  BOOT_SLOTS,
  BOOT_TABLE_AT,
  BootField,
  OLD_BOOT_TABLE_AT,
  OVERLAY_RECORDS,
  OVERLAY_SLOTS,
  OVERLAY_TABLE_SECTOR,
  type PceDirectoryForm,
  START_RANGE,
} from "../../src/pce/index.js";

/** The data track of a PC Engine disc, laid out as isolink does it. @public */
export interface PceTrackSpec {
  /** Code and data files. The first is overlay 1, which boots. */
  readonly overlays: readonly Uint8Array[];
  /** Up to 22 characters. */
  readonly programName?: string;
  /** `boot-counted` unless set. The two `overlay-` forms are written over sector 12 of overlay 1; `none` is like a retail disc. */
  readonly directory?: PceDirectoryForm | "none";
  /** The overlay that runs when the System Card is too old. */
  readonly errorOverlay?: number;
}

const TRAILING_SECTORS = 150;
const SHORTEST_TRACK = 450;
const BOOT_PROGRAM_SECTORS = 16;
const LOAD_ADDRESS = 0x4000;
const OLD_START_ADDRESS = 0x4070;
const NO_OPENING = 0x60;
const NO_FAR_FILE = 0xff;

function writeBootBlock(
  block: Uint8Array,
  { programName = "isoLINK", directory = "boot-counted" }: PceTrackSpec,
): void {
  const nameBytes = BootField.end - BootField.programName;
  checkInteger("The length of the program name", programName.length, 0, nameBytes);
  const old = directory !== "boot-counted" && directory !== "none";
  block.set(bigEndian(BOOT_SECTORS, 3), BootField.programSector);
  block[BootField.programSectors] = BOOT_PROGRAM_SECTORS;
  block.set(littleEndian(LOAD_ADDRESS, 2), BootField.loadAddress);
  block.set(littleEndian(old ? OLD_START_ADDRESS : LOAD_ADDRESS, 2), BootField.startAddress);
  block.set([0, 1, 2, 3, 4], BootField.banks);
  block[BootField.openingMode] = NO_OPENING;
  block.set(encodeLatin1(BOOT_SIGNATURE), BootField.signature);
  block.set(encodeLatin1(programName.padEnd(nameBytes)), BootField.programName);
}

/** `starts` has file 0's start, each overlay's, and the end. */
function writeDirectory(track: Uint8Array, starts: readonly number[], spec: PceTrackSpec): void {
  const { directory: form = "boot-counted", errorOverlay = 0 } = spec;
  if (form === "none") return;
  const count = starts.length - 1;
  const far = starts.slice(0, count).findIndex((start) => start >= START_RANGE);
  const firstFar = far < 0 ? NO_FAR_FILE : far;
  const inOverlay = form.startsWith("overlay-");
  const slots = form === "overlay-records" ? OVERLAY_RECORDS + 1 : inOverlay ? OVERLAY_SLOTS : BOOT_SLOTS;
  checkInteger("The number of overlays", count - 1, 1, slots - 2);
  if (inOverlay)
    checkInteger("The sectors of overlay 1", starts[2]! - starts[1]!, OVERLAY_TABLE_SECTOR + 1, START_RANGE);
  const inBoot = form === "boot-600" ? OLD_BOOT_TABLE_AT : BOOT_TABLE_AT;
  const at = inOverlay ? (BOOT_SECTORS + OVERLAY_TABLE_SECTOR) * DATA_SECTOR_BYTES : inBoot;
  if (form === "overlay-records") {
    track.fill(0, at, at + 4 * OVERLAY_RECORDS);
    for (let file = 0; file < count; file++) {
      track.set(
        [...littleEndian(starts[file]!, 2), ...littleEndian(starts[file + 1]! - starts[file]!, 2)],
        at + 4 * file,
      );
    }
    return;
  }
  for (let slot = 0; slot < slots; slot++) {
    const start = starts[Math.min(slot, count)]!;
    [track[at + slot], track[at + slots + slot]] = [start, start >> 8];
  }
  if (form === "boot-counted") [track[at - 1], track[at], track[at + slots]] = [errorOverlay, count, firstFar];
  else if (!inOverlay) track.set([count, errorOverlay, firstFar], at - 3);
}

/**
 * A data track of 2048-byte sectors, like isolink's `.iso`. It lacks Hudson's boot code, so no console will start it.
 * @public
 */
export function buildPceDataTrack(spec: PceTrackSpec): Uint8Array {
  const starts = [0, BOOT_SECTORS];
  for (const { length } of spec.overlays) starts.push(starts.at(-1)! + Math.ceil(length / DATA_SECTOR_BYTES));
  const track = new Uint8Array(Math.max(SHORTEST_TRACK, starts.at(-1)! + TRAILING_SECTORS) * DATA_SECTOR_BYTES);
  for (const [file, bytes] of spec.overlays.entries()) track.set(bytes, starts[file + 1]! * DATA_SECTOR_BYTES);
  writeBootBlock(track.subarray(DATA_SECTOR_BYTES), spec);
  writeDirectory(track, starts, spec);
  return track;
}
