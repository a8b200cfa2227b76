import { hex } from "../bytes.js";
import type { AnyErrorCode } from "../error.js";
import type { ErrorCode } from "../errors/catalogue.js";

/** Why a drive refused a command: the sense key, additional sense code and its qualifier. @public */
export interface ScsiSense {
  /** The class of the failure, such as 3 for a medium error. */
  readonly key: number;
  /** The additional sense code, which names the cause. */
  readonly asc: number;
  /** The qualifier that refines that code. */
  readonly ascq: number;
}

/** Sense in words. @public */
export interface SenseDescription {
  /** The `code` of the error that it becomes. */
  readonly code: AnyErrorCode;
  /** The sense key's name, such as `NOT READY`. */
  readonly keyName: string;
  /** A clause such as "there is no disc in the drive". */
  readonly reason: string;
  /** What a user can try, if anything. */
  readonly hint: string | undefined;
}

export const SenseKey = {
  noSense: 0x0,
  recoveredError: 0x1,
  notReady: 0x2,
  mediumError: 0x3,
  hardwareError: 0x4,
  illegalRequest: 0x5,
  unitAttention: 0x6,
  dataProtect: 0x7,
  blankCheck: 0x8,
  abortedCommand: 0xb,
} as const;

const sense = (key: number, asc: number, ascq: number): ScsiSense => ({ key, asc, ascq });

/** The conditions that hosts act on. */
export const Senses = {
  none: sense(0, 0x00, 0),
  becomingReady: sense(2, 0x04, 1),
  startNeeded: sense(2, 0x04, 2),
  noDisc: sense(2, 0x3a, 0),
  noDiscTrayClosed: sense(2, 0x3a, 1),
  noDiscTrayOpen: sense(2, 0x3a, 2),
  noSeekComplete: sense(3, 0x02, 0),
  unrecoveredRead: sense(3, 0x11, 0),
  uncorrectable: sense(3, 0x11, 5),
  parameterListLength: sense(5, 0x1a, 0),
  invalidOpcode: sense(5, 0x20, 0),
  addressOutOfRange: sense(5, 0x21, 0),
  invalidField: sense(5, 0x24, 0),
  invalidParameter: sense(5, 0x26, 0),
  commandSequence: sense(5, 0x2c, 0),
  incompatibleMedium: sense(5, 0x30, 2),
  removalPrevented: sense(5, 0x53, 2),
  illegalModeForTrack: sense(5, 0x64, 0),
  discChanged: sense(6, 0x28, 0),
  reset: sense(6, 0x29, 0),
} as const;

type Meaning = readonly [code: ErrorCode, reason: string, hint?: string];

const CLEAN = "Clean the disc, lower the speed or try another drive.";
const CABLE = "Check the drive's cable and power supply.";

const BY_KEY: Readonly<Record<number, readonly [name: string, ...Meaning]>> = {
  0: ["NO SENSE", "drive-failed", "the drive gave no reason"],
  1: ["RECOVERED ERROR", "drive-failed", "the drive had to correct an error"],
  2: ["NOT READY", "drive-not-ready", "the drive is not ready", "Wait for the disc to spin up, then try again."],
  3: ["MEDIUM ERROR", "sector-unreadable", "the disc cannot be read there", CLEAN],
  4: ["HARDWARE ERROR", "drive-fault", "the drive reports a fault of its own", CABLE],
  5: ["ILLEGAL REQUEST", "command-refused", "the drive does not accept the request"],
  6: ["UNIT ATTENTION", "drive-attention", "the drive's state has changed", "Try again."],
  7: ["DATA PROTECT", "command-refused", "the disc is protected"],
  8: ["BLANK CHECK", "sector-unreadable", "that part of the disc is blank"],
  9: ["VENDOR SPECIFIC", "drive-failed", "the drive gave a reason of its maker's own"],
  10: ["COPY ABORTED", "drive-failed", "the drive gave up a copy"],
  11: ["ABORTED COMMAND", "drive-fault", "the drive gave up the command", CABLE],
  13: ["VOLUME OVERFLOW", "drive-failed", "the disc is full"],
  14: ["MISCOMPARE", "drive-failed", "the data differs from the disc's"],
};

/** Keyed by `asc/ascq`, or by `asc` for any qualifier. */
const BY_CODE: Readonly<Record<string, Meaning>> = {
  "02": ["sector-unreadable", "the drive cannot find that place on the disc", CLEAN],
  "04/01": ["drive-not-ready", "the disc is still spinning up", "Wait a moment, then try again."],
  "04/02": ["drive-not-ready", "the disc has been stopped"],
  "06": ["sector-unreadable", "the drive finds no track to follow", "The disc may be upside down."],
  "08": ["drive-fault", "the connection to the drive failed", CABLE],
  "09": ["sector-unreadable", "the drive lost the track or its focus", CLEAN],
  "11": ["sector-unreadable", "the drive could not correct a read error", CLEAN],
  "15": ["sector-unreadable", "the drive could not position its head", CLEAN],
  "1a": ["command-refused", "the parameter list has the wrong length"],
  "20": ["command-unsupported", "the drive does not know this command"],
  "21": ["sector-out-of-range", "the address lies outside the disc"],
  "24": ["command-refused", "the drive does not accept a field of the command"],
  "26": ["command-refused", "the drive does not accept one of the parameters"],
  "28": ["disc-changed", "the disc may have been changed", "Open the disc again."],
  "29": ["drive-attention", "the drive has been reset", "Try again."],
  "2c": ["command-refused", "the command does not fit what the drive is doing"],
  "30": ["disc-incompatible", "this does not work on the kind of disc that is in the drive"],
  "39": ["command-refused", "the drive cannot save settings"],
  "3a": ["no-disc", "there is no disc in the drive", "Put a disc in and close the tray."],
  "3a/02": ["no-disc", "the tray is open", "Put a disc in and close the tray."],
  "53": ["drive-fault", "the disc could not be loaded or ejected"],
  "53/02": ["tray-locked", "the tray is locked", "Unmount the disc and close programs that use it."],
  "57": ["toc-unreadable", "the drive cannot read the table of contents", CLEAN],
  "63": ["sector-out-of-range", "the read ran past the end of the track"],
  "64": ["sector-wrong-kind", "the sector is not of the kind that was asked for"],
  "6f": ["command-refused", "the disc is copy-protected"],
};

const FIXED_SENSE_BYTES = 18;

/** Reads fixed or descriptor sense data; undefined if it is neither. @public */
export function parseSense(bytes: Uint8Array): ScsiSense | undefined {
  const format = (bytes[0] ?? 0) & 0x7e;
  if (format === 0x70 && bytes.length > 2) return sense(bytes[2]! & 15, bytes[12] ?? 0, bytes[13] ?? 0);
  if (format === 0x72 && bytes.length > 3) return sense(bytes[1]! & 15, bytes[2]!, bytes[3]!);
  return undefined;
}

/** Fixed-format sense data. */
export function buildSense({ key, asc, ascq }: ScsiSense): Uint8Array {
  const bytes = new Uint8Array(FIXED_SENSE_BYTES);
  bytes.set([0x70, 0, key, 0, 0, 0, 0, FIXED_SENSE_BYTES - 8, 0, 0, 0, 0, asc, ascq]);
  return bytes;
}

export function sameSense(left: ScsiSense, right: ScsiSense): boolean {
  return left.key === right.key && left.asc === right.asc && left.ascq === right.ascq;
}

/** The usual short form: `5/24/00`. */
export function formatSense({ key, asc, ascq }: ScsiSense): string {
  return `${hex(key, 1)}/${hex(asc, 2)}/${hex(ascq, 2)}`.toUpperCase();
}

/** Gives sense a name and a reason. @public */
export function describeSense({ key, asc, ascq }: ScsiSense): SenseDescription {
  const [keyName, ...general] = BY_KEY[key] ?? ["RESERVED", "drive-failed", "the drive gave an unknown reason"];
  const [code, reason, hint] = BY_CODE[`${hex(asc, 2)}/${hex(ascq, 2)}`] ?? BY_CODE[hex(asc, 2)] ?? general;
  return { code, keyName, reason, hint };
}
