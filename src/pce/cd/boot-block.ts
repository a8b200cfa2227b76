import { decodeLatin1, u8, u16le, u24be } from "../../../protocol/index.js";

/**
 * The second sector of a PC Engine disc's first data track. Its sector numbers count from that track's start.
 * @public
 */
export interface PceBootBlock {
  /** The title that the disc's maker gave it. */
  readonly programName: string;
  /** Where the boot program lies, counted from the start of the data track. */
  readonly programSector: number;
  /** 0 means that the code is inside the boot block. */
  readonly programSectors: number;
  /** The CPU address to which the program is loaded. */
  readonly loadAddress: number;
  /** The CPU address at which it starts. */
  readonly startAddress: number;
  /** The banks for MPR2 to MPR6, counted from the first bank of CD RAM. */
  readonly banks: readonly number[];
  /** Bit 0 loads the picture, 1 loads the ADPCM sound, 5 hides the picture, 6 does not play, 7 repeats. */
  readonly openingMode: number;
  /** The opening picture, and its address in VRAM. */
  readonly picture: { readonly sector: number; readonly sectors: number; readonly address: number };
  /** The opening sound, and the code of its sampling rate. */
  readonly adpcm: { readonly sector: number; readonly sectors: number; readonly rate: number };
  /** The line after the signature. */
  readonly notice: string;
}

export const BOOT_SECTORS = 2;
export const BOOT_SIGNATURE = "PC Engine CD-ROM SYSTEM\0";
export const BootField = {
  programSector: 0x00,
  programSectors: 0x03,
  loadAddress: 0x04,
  startAddress: 0x06,
  banks: 0x08,
  openingMode: 0x0d,
  picture: 0x0e,
  adpcm: 0x14,
  signature: 0x20,
  notice: 0x38,
  programName: 0x6a,
  end: 0x80,
} as const;

/** Japanese discs name their programs in Shift JIS. */
function textOf(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  const text = end < 0 ? bytes : bytes.subarray(0, end);
  try {
    return new TextDecoder("shift_jis", { fatal: true }).decode(text).trimEnd();
  } catch {
    return decodeLatin1(text).trimEnd();
  }
}

/** Undefined if the sector lacks the signature. */
export function parseBootBlock(sector: Uint8Array): PceBootBlock | undefined {
  if (decodeLatin1(sector.subarray(BootField.signature, BootField.notice)) !== BOOT_SIGNATURE) return undefined;
  const { picture, adpcm } = BootField;
  return {
    programName: textOf(sector.subarray(BootField.programName, BootField.end)),
    programSector: u24be(sector, BootField.programSector),
    programSectors: u8(sector, BootField.programSectors),
    loadAddress: u16le(sector, BootField.loadAddress),
    startAddress: u16le(sector, BootField.startAddress),
    banks: [...sector.subarray(BootField.banks, BootField.openingMode)],
    openingMode: u8(sector, BootField.openingMode),
    picture: { sector: u24be(sector, picture), sectors: u8(sector, picture + 3), address: u16le(sector, picture + 4) },
    adpcm: { sector: u24be(sector, adpcm), sectors: u8(sector, adpcm + 3), rate: u8(sector, adpcm + 4) },
    notice: textOf(sector.subarray(BootField.notice, BootField.programName)),
  };
}
