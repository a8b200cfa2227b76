import { u16le } from "../../../protocol/index.js";
import { BOOT_SECTORS } from "./boot-block.js";

/**
 * Where isolink's directory was found. In the boot sectors: `boot-counted` (from February 2022), `boot-e00` (January
 * 2022), `boot-600` (2020 and 2021). In the first overlay: `overlay-split` (from 2020), `overlay-records` (3.21).
 * @public
 */
export type PceDirectoryForm = "boot-counted" | "boot-e00" | "boot-600" | "overlay-split" | "overlay-records";

/** One file that isolink wrote: code or data. @public */
export interface PceOverlay {
  /** From 1. File 0 is the boot sectors. */
  readonly index: number;
  /** Counted from the start of the data track. */
  readonly sector: number;
  /** Its length, in sectors of 2048 bytes. */
  readonly sectors: number;
}

/** isolink's list of files. @public */
export interface PceDirectory {
  /** Which version of isolink wrote it, going by where it lies. */
  readonly form: PceDirectoryForm;
  /** In the order of their indexes. */
  readonly overlays: readonly PceOverlay[];
  /** The overlay that runs when the System Card is too old. */
  readonly errorOverlay?: number;
}

/** Gives sectors counted from the data track's start, or undefined for those beyond its end. */
export type TrackReader = (sector: number, count: number) => Promise<Uint8Array | undefined>;

export const BOOT_SLOTS = 256;
export const BOOT_TABLE_AT = 0xe00;
export const OLD_BOOT_TABLE_AT = 0x600;
export const OVERLAY_SLOTS = 100;
export const OVERLAY_RECORDS = 50;
export const OVERLAY_TABLE_SECTOR = 12;
/** Starts have 16 bits, which reach 128 MB. */
export const START_RANGE = 0x10000;
/** Where an overlay names the bank of its table: the current place, then that of mid-2022. */
const TABLE_BANK_AT = [0x38, 0x31];
const SECTORS_PER_BANK = 4;

interface SplitTable {
  readonly low: Uint8Array;
  readonly high: Uint8Array;
  /** Files, file 0 included. */
  readonly count?: number;
  /** The first file past 128 MB; 0 for none. */
  readonly firstFar?: number;
}

function splitAt(bytes: Uint8Array, offset: number, slots: number): SplitTable {
  return { low: bytes.subarray(offset, offset + slots), high: bytes.subarray(offset + slots, offset + 2 * slots) };
}

/** Other discs have code in these places, so a table counts only if it starts at sector 2 and never runs backwards. */
function readSplit({ low, high, count, firstFar }: SplitTable, trackSectors: number): PceOverlay[] | undefined {
  const starts: number[] = [];
  for (let slot = 1; slot <= (count ?? high.length - 1); slot++) {
    const previous = starts.at(-1) ?? 0;
    const stored = low[slot]! | (high[slot]! << 8);
    // The marker names a file, so it misses a last file that only ends past 128 MB; and an overlay's table has none.
    const wrapped = stored < previous && stored + START_RANGE <= trackSectors && (stored > 0 || count !== undefined);
    const marked = firstFar && slot >= firstFar && stored < previous;
    const start = marked || wrapped || previous >= START_RANGE ? stored + START_RANGE : stored;
    if (start < previous) return undefined;
    starts.push(start);
  }
  // Spare slots repeat the end.
  while (count === undefined && starts.length > 1 && starts.at(-1) === starts.at(-2)) starts.pop();
  if (starts[0] !== BOOT_SECTORS || starts.length < 2) return undefined;
  return starts.slice(1).map((end, file) => ({ index: file + 1, sector: starts[file]!, sectors: end - starts[file]! }));
}

function readRecords(sector: Uint8Array): PceOverlay[] | undefined {
  if (u16le(sector, 0) !== 0 || u16le(sector, 2) !== BOOT_SECTORS) return undefined;
  const overlays: PceOverlay[] = [];
  for (let index = 1, start = BOOT_SECTORS; index < OVERLAY_RECORDS; index++) {
    const [stored, sectors] = [u16le(sector, 4 * index), u16le(sector, 4 * index + 2)];
    if (stored === 0 && sectors === 0) break;
    if (stored !== start % START_RANGE) return undefined;
    overlays.push({ index, sector: start, sectors });
    start += sectors;
  }
  return overlays.length > 0 ? overlays : undefined;
}

function fromBootSectors(boot: Uint8Array, trackSectors: number): PceDirectory | undefined {
  const directory = (form: PceDirectoryForm, table: SplitTable, errorOverlay = 0): PceDirectory | undefined => {
    const overlays = readSplit(table, trackSectors);
    return overlays && { form, overlays, ...(overlays[errorOverlay - 1] ? { errorOverlay } : {}) };
  };
  const uncounted = (form: PceDirectoryForm, at: number): PceDirectory | undefined => {
    if (boot[at] !== 0 || boot[at + BOOT_SLOTS] !== 0) return undefined;
    return directory(form, { ...splitAt(boot, at, BOOT_SLOTS), firstFar: boot[at - 1] }, boot[at - 2]);
  };
  const table = splitAt(boot, BOOT_TABLE_AT, BOOT_SLOTS);
  return (
    directory("boot-counted", { ...table, count: table.low[0], firstFar: table.high[0] }, boot[BOOT_TABLE_AT - 1]) ??
    uncounted("boot-e00", BOOT_TABLE_AT) ??
    uncounted("boot-600", OLD_BOOT_TABLE_AT)
  );
}

async function fromFirstOverlay(read: TrackReader, trackSectors: number): Promise<PceDirectory | undefined> {
  const head = await read(BOOT_SECTORS, 1);
  const named = TABLE_BANK_AT.map((at) => SECTORS_PER_BANK * (head?.[at] ?? 0));
  for (const place of new Set([OVERLAY_TABLE_SECTOR, ...named])) {
    const sector = await read(BOOT_SECTORS + place, 1);
    if (!sector) continue;
    const records = place === OVERLAY_TABLE_SECTOR ? readRecords(sector) : undefined;
    if (records) return { form: "overlay-records", overlays: records };
    const overlays = readSplit(splitAt(sector, 0, OVERLAY_SLOTS), trackSectors);
    if (overlays) return { form: "overlay-split", overlays };
  }
  return undefined;
}

/** Finds the directory in any of its forms. `boot` is the two boot sectors. Retail discs have none. */
export async function findDirectory(
  boot: Uint8Array,
  read: TrackReader,
  trackSectors: number,
): Promise<PceDirectory | undefined> {
  return fromBootSectors(boot, trackSectors) ?? (await fromFirstOverlay(read, trackSectors));
}
