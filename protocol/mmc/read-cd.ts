import { bigEndian, u8, u24be, u32be } from "../bytes.js";
import { DiscwireError } from "../error.js";
import { commandBlock } from "./commands.js";
import { MmcOpcode } from "./opcodes.js";

/** The kind of sector that READ CD is to expect. @public */
export type CdSectorType = "any" | "audio" | "mode1" | "mode2" | "mode2-form1" | "mode2-form2";
/** A part of a sector's 2352 bytes. @public */
export type CdSectorField = "sync" | "header" | "subheader" | "data" | "edc-ecc";
/** `raw` is P to W interleaved (96 bytes), `q` is Q alone (16), `rw` is R to W corrected (96). @public */
export type CdSubcodeForm = "raw" | "q" | "rw";

/** What READ CD is to return of each sector. @public */
export interface ReadCdForm {
  /** `any` by default. */
  readonly sectorType?: CdSectorType;
  /** All of them by default, which is 2352 bytes. A selection needs a `sectorType`. */
  readonly fields?: readonly CdSectorField[];
  /** Adds 294 bytes: a bit for each byte that the drive could not correct, the highest bit first. */
  readonly c2?: boolean;
  /** Adds each sector's subcode in this form. */
  readonly subcode?: CdSubcodeForm;
}

export interface ReadCdRequest extends ReadCdForm {
  readonly start: number;
  readonly count: number;
}

export const C2_BYTES = 294;
/** In the order of their codes. */
export const SECTOR_TYPES: readonly CdSectorType[] = ["any", "audio", "mode1", "mode2", "mode2-form1", "mode2-form2"];
/** In the order in which they lie in a sector. */
export const SECTOR_FIELDS: readonly CdSectorField[] = ["sync", "header", "subheader", "data", "edc-ecc"];
/** The bytes of each of {@link SECTOR_FIELDS}. Form 2's four EDC bytes count as data. */
export const FIELD_BYTES: Readonly<Record<Exclude<CdSectorType, "any">, readonly number[]>> = {
  audio: [0, 0, 0, 2352, 0],
  mode1: [12, 4, 0, 2048, 288],
  mode2: [12, 4, 0, 2336, 0],
  "mode2-form1": [12, 4, 8, 2048, 280],
  "mode2-form2": [12, 4, 8, 2328, 0],
};

const FIELD_BITS = { sync: 0x80, subheader: 0x40, header: 0x20, data: 0x10, "edc-ecc": 0x08 } as const;
const C2_BIT = 0x02;
const SUBCODE_CODES = { raw: 1, q: 2, rw: 4 } as const;
const SUBCODE_BYTES = { raw: 96, q: 16, rw: 96 } as const;
const WHOLE_SECTOR_BYTES = 2352;

/** The bytes that one sector gives of each stream. */
export function readCdSizes(form: ReadCdForm): { main: number; c2: number; subcode: number } {
  return { main: mainBytes(form), c2: form.c2 ? C2_BYTES : 0, subcode: form.subcode ? SUBCODE_BYTES[form.subcode] : 0 };
}

function mainBytes({ sectorType = "any", fields = SECTOR_FIELDS }: ReadCdForm): number {
  if (sectorType !== "any") {
    const sizes = FIELD_BYTES[sectorType];
    return SECTOR_FIELDS.reduce((sum, field, index) => sum + (fields.includes(field) ? sizes[index]! : 0), 0);
  }
  if (fields.length === 0) return 0;
  if (SECTOR_FIELDS.every((field) => fields.includes(field))) return WHOLE_SECTOR_BYTES;
  throw new DiscwireError("bad-argument", "The size of a part of a sector depends on its kind, so give a sectorType.");
}

export function readCdCommand(request: ReadCdRequest): Uint8Array {
  const { start, count, sectorType = "any", c2, subcode } = request;
  // Some drives refuse header bits on audio, which has none.
  const fields = request.fields ?? (sectorType === "audio" ? (["data"] as const) : SECTOR_FIELDS);
  return commandBlock(MmcOpcode.readCd, {
    1: SECTOR_TYPES.indexOf(sectorType) << 2,
    2: bigEndian(start, 4),
    6: bigEndian(count, 3),
    9: fields.reduce((bits: number, field) => bits | FIELD_BITS[field], c2 ? C2_BIT : 0),
    10: subcode ? SUBCODE_CODES[subcode] : 0,
  });
}

/** The request in a READ CD block; undefined if it uses a reserved value, or C2 with the block error byte. */
export function parseReadCdCommand(cdb: Uint8Array): ReadCdRequest | undefined {
  const sectorType = SECTOR_TYPES[(u8(cdb, 1) >> 2) & 7];
  const [bits, subcodeCode] = [u8(cdb, 9), u8(cdb, 10) & 7];
  const subcode = (["raw", "q", "rw"] as const).find((form) => SUBCODE_CODES[form] === subcodeCode);
  if (sectorType === undefined || (subcodeCode !== 0 && subcode === undefined) || bits & 0x04) return undefined;
  const fields = SECTOR_FIELDS.filter((field) => bits & FIELD_BITS[field]);
  return { start: u32be(cdb, 2) | 0, count: u24be(cdb, 6), sectorType, fields, c2: (bits & C2_BIT) !== 0, subcode };
}
