import { DiscwireError, fromBcd, toBcd } from "../../protocol/index.js";
import { edcStep, writeEcc } from "../codecs/index.js";
import { type Lba, lba, lbaToMsf, msfToLba, RAW_SECTOR_BYTES, SECTORS_PER_SECOND } from "./address.js";

/** A sector that carries data. `form1` and `form2` are the two forms of Mode 2. @public */
export type DataSectorKind = "mode1" | "form1" | "form2";

/** What a raw sector's own bytes say it is: `audio` has no sync pattern, and `unknown` has a mode above 2. @public */
export type SectorKind = DataSectorKind | "audio" | "mode0" | "unknown";

/** The four bytes after a data sector's sync pattern. @public */
export interface SectorHeader {
  /** Undefined where the bytes are no time, as in a scrambled or damaged sector. */
  readonly address: Lba | undefined;
  /** 1 or 2 in a sector with data, and 0 in a blank one. */
  readonly mode: number;
}

/** The subheader of a Mode 2 sector. @public */
export interface SectorSubheader {
  /** Tells apart the files whose sectors are interleaved. */
  readonly file: number;
  /** Tells apart the streams within one file. */
  readonly channel: number;
  /** {@link Submode} bits. */
  readonly submode: number;
  /** The format of the sound or picture in the sector. */
  readonly coding: number;
}

/** The bits of a subheader's submode byte. @public */
export const Submode = {
  endOfRecord: 0x01,
  video: 0x02,
  audio: 0x04,
  data: 0x08,
  trigger: 0x10,
  form2: 0x20,
  realTime: 0x40,
  endOfFile: 0x80,
} as const;

export const SECTOR_SYNC: Uint8Array = Uint8Array.of(0, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 0);
export const HEADER_AT = 12;
export const MODE_AT = 15;
export const SUBHEADER_AT = 16;
export const SUBMODE_AT = 18;

/** Where each kind keeps its user data, which the EDC follows, and where the bytes that the EDC covers begin. */
export const SECTOR_FIELDS: Readonly<Record<DataSectorKind, { dataAt: number; edcAt: number; edcFrom: number }>> = {
  mode1: { dataAt: 16, edcAt: 2064, edcFrom: 0 },
  form1: { dataAt: 24, edcAt: 2072, edcFrom: SUBHEADER_AT },
  form2: { dataAt: 24, edcAt: 2348, edcFrom: SUBHEADER_AT },
};

/** Times from here on belong to the lead-in, and so to negative addresses. */
const LEAD_IN_FROM = 99 * 60 * SECTORS_PER_SECOND + 30 * SECTORS_PER_SECOND;
const MINUTES_ON_A_GD_ROM = 123;
const TIME_WRAP = 100 * 60 * SECTORS_PER_SECOND;

/** A view of one sector in a run of raw sectors. */
export function sectorAt(sectors: Uint8Array, index: number): Uint8Array {
  return sectors.subarray(index * RAW_SECTOR_BYTES, (index + 1) * RAW_SECTOR_BYTES);
}

export function hasSync(bytes: Uint8Array, offset = 0): boolean {
  for (let at = 0; at < HEADER_AT; at++) if (bytes[offset + at] !== SECTOR_SYNC[at]) return false;
  return true;
}

/** The address that three BCD bytes of absolute time give, if they are a time. */
export function decodeBcdAddress(bytes: Uint8Array, offset: number): Lba | undefined {
  const minutes = bytes[offset] ?? 0xff;
  const [units, second, frame] = [minutes & 15, bytes[offset + 1], bytes[offset + 2]].map((bcd) =>
    fromBcd(bcd ?? 0xff),
  );
  if (units === undefined || second === undefined || frame === undefined) return undefined;
  const minute = (minutes >> 4) * 10 + units;
  if (minute >= MINUTES_ON_A_GD_ROM) return undefined;
  if (second >= 60 || frame >= SECTORS_PER_SECOND) return undefined;
  const address = msfToLba({ minute, second, frame });
  return address >= LEAD_IN_FROM && minute < 100 ? lba(address - TIME_WRAP) : address;
}

/** Three BCD bytes of absolute time. A GD-ROM counts on past 99 minutes with tens of 10 and more. */
export function encodeBcdAddress(address: Lba): [number, number, number] {
  const { minute, second, frame } = lbaToMsf(address);
  return [toBcd(minute < MINUTES_ON_A_GD_ROM ? minute : minute % 100), toBcd(second), toBcd(frame)];
}

/** The header of a raw sector; undefined if it has no sync pattern. @public */
export function sectorHeader(sector: Uint8Array): SectorHeader | undefined {
  if (!hasSync(sector)) return undefined;
  return { address: decodeBcdAddress(sector, HEADER_AT), mode: sector[MODE_AT] ?? 0 };
}

/** The kind of a raw sector, by its sync pattern, mode byte and subheader. @public */
export function sectorKind(sector: Uint8Array): SectorKind {
  if (!hasSync(sector)) return "audio";
  // Recorders mark run-in and run-out blocks in the mode byte's top three bits.
  const mode = (sector[MODE_AT] ?? 0xff) & 0x1f;
  if (mode === 2) return sector[SUBMODE_AT]! & Submode.form2 ? "form2" : "form1";
  if (mode === 1) return "mode1";
  return mode === 0 ? "mode0" : "unknown";
}

export function isDataKind(kind: SectorKind): kind is DataSectorKind {
  return kind === "mode1" || kind === "form1" || kind === "form2";
}

/** The subheader of a raw Mode 2 sector. @public */
export function sectorSubheader(sector: Uint8Array): SectorSubheader {
  const [file = 0, channel = 0, submode = 0, coding = 0] = sector.subarray(SUBHEADER_AT, SUBHEADER_AT + 4);
  return { file, channel, submode, coding };
}

/**
 * A view of a raw sector's user data: 2048 bytes, 2324 for Form 2, 2336 for Mode 0, or all of an audio sector.
 * @public
 */
export function sectorUserData(sector: Uint8Array, kind: SectorKind = sectorKind(sector)): Uint8Array {
  if (isDataKind(kind)) return sector.subarray(SECTOR_FIELDS[kind].dataAt, SECTOR_FIELDS[kind].edcAt);
  return sector.subarray(kind === "audio" ? 0 : SUBHEADER_AT, RAW_SECTOR_BYTES);
}

export function computeEdc(sector: Uint8Array, kind: DataSectorKind): number {
  return edcStep(sector.subarray(SECTOR_FIELDS[kind].edcFrom, SECTOR_FIELDS[kind].edcAt), 0);
}

export function writeHeader(sector: Uint8Array, address: Lba, mode: number): void {
  sector.set(SECTOR_SYNC);
  sector.set(encodeBcdAddress(address), HEADER_AT);
  sector[MODE_AT] = mode;
}

/** Writes the EDC and, where the kind has it, the parity that the rest of the sector calls for. */
export function sealSector(sector: Uint8Array, kind: DataSectorKind): void {
  const edc = computeEdc(sector, kind);
  for (let at = 0; at < 4; at++) sector[SECTOR_FIELDS[kind].edcAt + at] = edc >>> (8 * at);
  if (kind !== "form2") writeEcc(sector);
}

/** Options of {@link buildSector}. @public */
export interface BuildSectorOptions {
  /** For Mode 2. The form bit is set to suit the kind; Form 1 is marked as data unless a submode is given. */
  readonly subheader?: Partial<SectorSubheader>;
}

/** Builds a sector in 2352 bytes that are all zero. */
export function fillSector(
  sector: Uint8Array,
  kind: DataSectorKind,
  address: Lba,
  data: Uint8Array,
  { subheader = {} }: BuildSectorOptions = {},
): void {
  writeHeader(sector, address, kind === "mode1" ? 1 : 2);
  if (kind !== "mode1") {
    const { file = 0, channel = 0, submode = kind === "form1" ? Submode.data : 0, coding = 0 } = subheader;
    const bits = kind === "form2" ? submode | Submode.form2 : submode & ~Submode.form2;
    sector.set([file, channel, bits, coding, file, channel, bits, coding], SUBHEADER_AT);
  }
  sector.set(data, SECTOR_FIELDS[kind].dataAt);
  sealSector(sector, kind);
}

/** A whole raw sector around `data`, which is padded with zeros: sync, header, subheader, EDC and parity. @public */
export function buildSector(
  kind: DataSectorKind,
  address: Lba,
  data: Uint8Array,
  options: BuildSectorOptions = {},
): Uint8Array {
  const room = SECTOR_FIELDS[kind].edcAt - SECTOR_FIELDS[kind].dataAt;
  if (data.length > room) {
    throw new DiscwireError("bad-argument", `A ${kind} sector holds ${room} bytes, not ${data.length}.`);
  }
  const sector = new Uint8Array(RAW_SECTOR_BYTES);
  fillSector(sector, kind, address, data, options);
  return sector;
}
