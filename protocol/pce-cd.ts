import { bigEndian, fromBcd, toBcd, u24be } from "./bytes.js";
import { checkInteger } from "./error.js";
import { SenseKey } from "./mmc/sense.js";

/** The first byte of each command block that the PC Engine's drive knows. @public */
export const PceOpcode = {
  testUnitReady: 0x00,
  requestSense: 0x03,
  read: 0x08,
  audioStart: 0xd8,
  audioEnd: 0xd9,
  pause: 0xda,
  subchannel: 0xdd,
  contents: 0xde,
} as const;

/** Why the PC Engine's drive refused a command. HuC's `cd_*` functions return these. @public */
export const PceSubError = {
  none: 0x00,
  notReady: 0x04,
  /** Made by the console, when the drive does not answer. */
  timeout: 0x06,
  noDisc: 0x0b,
  lidOpen: 0x0d,
  uncorrectable: 0x11,
  seekFailed: 0x15,
  headerUnreadable: 0x16,
  notAudioTrack: 0x1c,
  notDataTrack: 0x1d,
  unknownCommand: 0x20,
  badAddress: 0x21,
  badParameter: 0x22,
  pastEnd: 0x25,
  discChanged: 0x28,
  badParameterList: 0x2a,
  notPlaying: 0x2c,
} as const;

/** Byte 1 of the audio end command. */
export const PcePlayMode = { silent: 0, repeat: 1, onceAndInterrupt: 2, once: 3, keep: 4 } as const;
/** Byte 0 of the sub-channel reply. */
export const PceAudioStatus = { playing: 0, paused: 2, stopped: 3 } as const;
/** Byte 1 of the contents command. */
export const PceContents = { trackRange: 0, leadOut: 1, track: 2 } as const;

export const PCE_SENSE_BYTES = 10;
export const PCE_SUB_ERROR_AT = 9;
export const PCE_SUBCHANNEL_BYTES = 10;
export const PCE_CONTENTS_BYTES = 4;
export const PCE_LEAD_OUT_TRACK = 0xaa;
/** A count byte of 0 stands for this many sectors. */
export const PCE_LONGEST_READ = 256;
export const PCE_LAST_ADDRESS = 0x1fffff;

const AddressKind = { lba: 0x00, time: 0x40, track: 0x80 } as const;
const ADDRESS_KIND_MASK = 0xc0;

/** Where audio starts or ends. The numbers are binary; the command block holds them in BCD. @public */
export type PceAudioAddress =
  | { readonly lba: number }
  | { readonly minute: number; readonly second: number; readonly frame: number }
  | { readonly track: number };

export function pceCommandLength(opcode: number): number {
  return opcode < 0x20 ? 6 : 10;
}

function block(opcode: number, ...fields: number[]): Uint8Array {
  const cdb = new Uint8Array(pceCommandLength(opcode));
  cdb.set([opcode, ...fields]);
  return cdb;
}

const bcdField = (what: string, value: number): number => toBcd(checkInteger(what, value, 0, 99));

function audioBlock(opcode: number, mode: number, address: PceAudioAddress): Uint8Array {
  if ("track" in address) {
    return block(opcode, mode, bcdField("A track number", address.track), 0, 0, 0, 0, 0, 0, AddressKind.track);
  }
  if ("lba" in address) {
    return block(opcode, mode, 0, ...bigEndian(checkInteger("An address", address.lba, 0, 0xffffff), 3));
  }
  const time = [address.minute, address.second, address.frame].map((part) => bcdField("A part of a time", part));
  return block(opcode, mode, ...time, 0, 0, 0, 0, AddressKind.time);
}

/** Builds the command blocks that the console sends. @public */
export const PceCdb = {
  testUnitReady: (): Uint8Array => block(PceOpcode.testUnitReady),
  requestSense: (): Uint8Array => block(PceOpcode.requestSense, 0, 0, 0, PCE_SENSE_BYTES),
  /** 1 to 256 sectors. */
  read: (start: number, count: number): Uint8Array =>
    block(
      PceOpcode.read,
      ...bigEndian(checkInteger("An address", start, 0, PCE_LAST_ADDRESS), 3),
      checkInteger("A sector count", count, 1, PCE_LONGEST_READ) % PCE_LONGEST_READ,
    ),
  /** Seeks, then plays or pauses there. */
  audioStart: (address: PceAudioAddress, play = false): Uint8Array =>
    audioBlock(PceOpcode.audioStart, Number(play), address),
  /** Plays up to `address`. Mode 0 is silent, 1 repeats, 2 and 3 play once, 4 keeps the last mode. */
  audioEnd: (address: PceAudioAddress, mode: number): Uint8Array =>
    audioBlock(PceOpcode.audioEnd, checkInteger("A play mode", mode, 0, 0xff), address),
  pause: (): Uint8Array => block(PceOpcode.pause),
  subchannel: (): Uint8Array => block(PceOpcode.subchannel, PCE_SUBCHANNEL_BYTES),
  /** Kind 0 asks for the first and last track, 1 for the lead-out, 2 for a track's start. */
  contents: (kind: number, track = 0): Uint8Array => block(PceOpcode.contents, kind, bcdField("A track number", track)),
} as const;

/** A track field, in which 0xAA is the lead-out. */
export function parsePceTrack(byte: number): number | undefined {
  return byte === PCE_LEAD_OUT_TRACK ? byte : fromBcd(byte);
}

/** The address in an audio command of full length; undefined if it is malformed. */
export function parsePceAudioAddress(cdb: Uint8Array): PceAudioAddress | undefined {
  const kind = cdb[9]! & ADDRESS_KIND_MASK;
  if (kind === AddressKind.lba) return { lba: u24be(cdb, 3) };
  if (kind === AddressKind.track) {
    const track = parsePceTrack(cdb[2]!);
    return track === undefined ? undefined : { track };
  }
  const [minute, second, frame] = Array.from(cdb.subarray(2, 5), fromBcd);
  if (kind !== AddressKind.time || minute === undefined || second === undefined || frame === undefined)
    return undefined;
  return second < 60 && frame < 75 ? { minute, second, frame } : undefined;
}

function senseKeyOf(subError: number): number {
  if (subError === PceSubError.none) return SenseKey.noSense;
  if (subError === PceSubError.discChanged) return SenseKey.unitAttention;
  if (subError <= PceSubError.lidOpen) return SenseKey.notReady;
  return subError <= PceSubError.notDataTrack ? SenseKey.mediumError : SenseKey.illegalRequest;
}

export function buildPceSense(subError: number): Uint8Array {
  return Uint8Array.of(0x70, 0, senseKeyOf(subError), 0, 0, 0, 0, 0, 0, subError);
}
