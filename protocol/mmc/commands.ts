import { bigEndian } from "../bytes.js";
import { MmcOpcode, mmcCommandLength } from "./opcodes.js";

export const TocFormat = { plain: 0, sessions: 1, full: 2, pma: 3, atip: 4, cdText: 5 } as const;
export const SubchannelFormat = { position: 1, mcn: 2, isrc: 3 } as const;
export const ModePageCode = { errorRecovery: 0x01, cdParameters: 0x0d, audio: 0x0e, capabilities: 0x2a } as const;
export const UnitAction = { stop: 0, start: 1, eject: 2, load: 3 } as const;
export const PageControl = { current: 0, changeable: 1, default: 2, saved: 3 } as const;
export const LEAD_OUT_TRACK = 0xaa;
/** In SET CD SPEED: as fast as the drive goes. */
export const FASTEST_SPEED = 0xffff;
/** Single speed, in the kB/s that MMC counts in. */
export const SINGLE_SPEED = 176.4;
export const MEDIA_EVENT_CLASS = 4;

type Fields = Readonly<Record<number, number | ArrayLike<number>>>;

/** A command block with `fields` at their byte offsets and zeros elsewhere. */
export function commandBlock(opcode: number, fields: Fields = {}): Uint8Array {
  const block = new Uint8Array(mmcCommandLength(opcode) ?? 12);
  block[0] = opcode;
  for (const [offset, value] of Object.entries(fields)) {
    block.set(typeof value === "number" ? [value] : value, Number(offset));
  }
  return block;
}

const word = (value: number): Uint8Array => bigEndian(value, 2);
const long = (value: number): Uint8Array => bigEndian(value, 4);
const PAGE_FORMAT = 0x10;

/** Builders of command blocks. `length` is the allocation or parameter list length. READ CD is in read-cd.ts. */
export const Cdb = {
  testUnitReady: (): Uint8Array => commandBlock(MmcOpcode.testUnitReady),
  requestSense: (length: number): Uint8Array => commandBlock(MmcOpcode.requestSense, { 4: length }),
  inquiry: (length: number): Uint8Array => commandBlock(MmcOpcode.inquiry, { 4: length }),
  startStopUnit: (action: keyof typeof UnitAction): Uint8Array =>
    commandBlock(MmcOpcode.startStopUnit, { 4: UnitAction[action] }),
  preventRemoval: (prevent: boolean): Uint8Array =>
    commandBlock(MmcOpcode.preventAllowMediumRemoval, { 4: Number(prevent) }),
  readCapacity: (): Uint8Array => commandBlock(MmcOpcode.readCapacity),
  readFormatCapacities: (length: number): Uint8Array =>
    commandBlock(MmcOpcode.readFormatCapacities, { 7: word(length) }),
  read10: (start: number, count: number): Uint8Array =>
    commandBlock(MmcOpcode.read10, { 2: long(start), 7: word(count) }),
  seek: (address: number): Uint8Array => commandBlock(MmcOpcode.seek10, { 2: long(address) }),
  /** Addresses come back as LBAs, except in the full TOC, which only has times. */
  readToc: (format: number, length: number): Uint8Array =>
    commandBlock(MmcOpcode.readToc, {
      1: format === TocFormat.full ? 2 : 0,
      2: format,
      6: format === TocFormat.full ? 1 : 0,
      7: word(length),
    }),
  readSubchannel: (format: number, track: number, length: number): Uint8Array =>
    commandBlock(MmcOpcode.readSubchannel, { 2: 0x40, 3: format, 6: track, 7: word(length) }),
  getConfiguration: (length: number): Uint8Array => commandBlock(MmcOpcode.getConfiguration, { 7: word(length) }),
  mediaEvent: (length: number): Uint8Array =>
    commandBlock(MmcOpcode.getEventStatusNotification, { 1: 1, 4: 1 << MEDIA_EVENT_CLASS, 7: word(length) }),
  readDiscInformation: (length: number): Uint8Array => commandBlock(MmcOpcode.readDiscInformation, { 7: word(length) }),
  readDvdPhysical: (layer: number, length: number): Uint8Array =>
    commandBlock(MmcOpcode.readDiscStructure, { 6: layer, 8: word(length) }),
  modeSense6: (page: number, control: number, length: number): Uint8Array =>
    commandBlock(MmcOpcode.modeSense6, { 2: (control << 6) | page, 4: length }),
  modeSense10: (page: number, control: number, length: number): Uint8Array =>
    commandBlock(MmcOpcode.modeSense10, { 2: (control << 6) | page, 7: word(length) }),
  modeSelect6: (length: number): Uint8Array => commandBlock(MmcOpcode.modeSelect6, { 1: PAGE_FORMAT, 4: length }),
  modeSelect10: (length: number): Uint8Array =>
    commandBlock(MmcOpcode.modeSelect10, { 1: PAGE_FORMAT, 7: word(length) }),
  setSpeed: (kilobytesPerSecond: number): Uint8Array =>
    commandBlock(MmcOpcode.setCdSpeed, { 2: word(kilobytesPerSecond), 4: word(FASTEST_SPEED) }),
  /** Each time is minute, second and frame; `end` is not played. */
  playAudioMsf: (start: readonly number[], end: readonly number[]): Uint8Array =>
    commandBlock(MmcOpcode.playAudioMsf, { 3: start, 6: end }),
  pauseResume: (resume: boolean): Uint8Array => commandBlock(MmcOpcode.pauseResume, { 8: Number(resume) }),
  stopPlay: (): Uint8Array => commandBlock(MmcOpcode.stopPlayScan),
} as const;
