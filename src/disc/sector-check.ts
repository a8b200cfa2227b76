import { DiscwireError, u32le } from "../../protocol/index.js";
import { correctByEcc, eccMatches } from "../codecs/index.js";
import { type Lba, RAW_SECTOR_BYTES } from "./address.js";
import {
  computeEdc,
  type DataSectorKind,
  encodeBcdAddress,
  HEADER_AT,
  isDataKind,
  MODE_AT,
  SECTOR_FIELDS,
  SECTOR_SYNC,
  SUBHEADER_AT,
  SUBMODE_AT,
  Submode,
  sealSector,
  sectorKind,
} from "./sector.js";

/**
 * What is wrong with a data sector. `bad-ecc` means that the data passes its EDC and only the parity is off.
 * @public
 */
export type SectorFault = "bad-sync" | "bad-header" | "bad-edc" | "bad-ecc";

/** The result of {@link checkSector}. `unprotected` is a Form 2 sector that leaves out its optional EDC. @public */
export type SectorVerdict = "ok" | "unprotected" | SectorFault;

/** What is known of a sector from outside it. @public */
export interface SectorExpectation {
  /** The address that its header should give. */
  readonly address?: Lba;
  /** The mode of its track, for a repair where the mode byte itself may be damaged. */
  readonly mode?: 1 | 2;
}

function checkLength(sector: Uint8Array): void {
  if (sector.length === RAW_SECTOR_BYTES) return;
  throw new DiscwireError("bad-argument", `A raw sector has ${RAW_SECTOR_BYTES} bytes, not ${sector.length}.`);
}

export function isZeroFrom(bytes: Uint8Array, offset: number): boolean {
  for (let at = offset; at < bytes.length; at++) if (bytes[at] !== 0) return false;
  return true;
}

function hasEdcOf(sector: Uint8Array, kind: DataSectorKind): boolean {
  return u32le(sector, SECTOR_FIELDS[kind].edcAt) === computeEdc(sector, kind);
}

/** Whether this is a data sector that agrees with its EDC, or a Form 2 sector that has none. */
export function edcMatches(sector: Uint8Array): boolean {
  const kind = sectorKind(sector);
  if (!isDataKind(kind)) return false;
  return (kind === "form2" && isZeroFrom(sector, SECTOR_FIELDS.form2.edcAt)) || hasEdcOf(sector, kind);
}

export function hasAddress(sector: Uint8Array, address: Lba): boolean {
  return encodeBcdAddress(address).every((byte, at) => sector[HEADER_AT + at] === byte);
}

/** Checks a raw data sector's sync pattern, header, EDC and parity. @public */
export function checkSector(sector: Uint8Array, { address }: SectorExpectation = {}): SectorVerdict {
  checkLength(sector);
  const kind = sectorKind(sector);
  if (kind === "audio") return "bad-sync";
  if (kind === "unknown" || (address !== undefined && !hasAddress(sector, address))) return "bad-header";
  if (kind === "mode0") return isZeroFrom(sector, SUBHEADER_AT) ? "ok" : "bad-header";
  if (hasEdcOf(sector, kind)) return kind === "form2" || eccMatches(sector) ? "ok" : "bad-ecc";
  return kind === "form2" && isZeroFrom(sector, SECTOR_FIELDS.form2.edcAt) ? "unprotected" : "bad-edc";
}

function corrected(sector: Uint8Array, kind: "mode1" | "form1"): Uint8Array | undefined {
  for (const order of [undefined, "p-first", "q-first"] as const) {
    const copy = new Uint8Array(sector);
    if (kind === "form1") copy.fill(0, HEADER_AT, SUBHEADER_AT);
    if (order) correctByEcc(copy, order);
    if (kind === "form1") copy.set(sector.subarray(HEADER_AT, SUBHEADER_AT), HEADER_AT);
    if (sectorKind(copy) !== kind || !hasEdcOf(copy, kind)) continue;
    // Zeros are a valid Form 1 sector, so correction can turn any nearly blank sector into them and pass the EDC.
    if (order && kind === "form1" && isZeroFrom(copy, SUBHEADER_AT)) continue;
    // Mode 1 has eight zeros after its EDC, which only the parity covers.
    copy.fill(0, SECTOR_FIELDS[kind].edcAt);
    sealSector(copy, kind);
    return copy;
  }
  return undefined;
}

/**
 * A mended copy of a raw data sector, or undefined if it is beyond repair. The copy always passes its EDC. Form 2 has
 * no parity, so only its sync pattern and header can be restored.
 * @public
 */
export function repairSector(sector: Uint8Array, { address, mode }: SectorExpectation = {}): Uint8Array | undefined {
  checkLength(sector);
  const framed = new Uint8Array(sector);
  framed.set(SECTOR_SYNC);
  if (address !== undefined) framed.set(encodeBcdAddress(address), HEADER_AT);
  for (const candidate of mode ? [mode] : sector[MODE_AT] === 2 ? [2, 1] : [1, 2]) {
    framed[MODE_AT] = candidate;
    if (candidate === 2 && framed[SUBMODE_AT]! & Submode.form2 && hasEdcOf(framed, "form2")) return framed;
    // Mode 2's EDC does not cover the header, so blank bytes would pass for a sector.
    if (candidate === 2 && sectorKind(sector) !== "form1" && isZeroFrom(framed, SUBHEADER_AT)) continue;
    const mended = corrected(framed, candidate === 1 ? "mode1" : "form1");
    if (mended && (address === undefined || hasAddress(mended, address))) return mended;
  }
  return undefined;
}
