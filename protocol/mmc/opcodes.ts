import { hex } from "../bytes.js";

/** The first byte of an MMC command block. @public */
export const MmcOpcode = {
  testUnitReady: 0x00,
  requestSense: 0x03,
  formatUnit: 0x04,
  read6: 0x08,
  inquiry: 0x12,
  modeSelect6: 0x15,
  modeSense6: 0x1a,
  startStopUnit: 0x1b,
  preventAllowMediumRemoval: 0x1e,
  readFormatCapacities: 0x23,
  readCapacity: 0x25,
  read10: 0x28,
  write10: 0x2a,
  seek10: 0x2b,
  writeAndVerify10: 0x2e,
  verify10: 0x2f,
  synchronizeCache: 0x35,
  writeBuffer: 0x3b,
  readBuffer: 0x3c,
  readSubchannel: 0x42,
  readToc: 0x43,
  readHeader: 0x44,
  playAudio10: 0x45,
  getConfiguration: 0x46,
  playAudioMsf: 0x47,
  playAudioTrackIndex: 0x48,
  getEventStatusNotification: 0x4a,
  pauseResume: 0x4b,
  stopPlayScan: 0x4e,
  readDiscInformation: 0x51,
  readTrackInformation: 0x52,
  reserveTrack: 0x53,
  modeSelect10: 0x55,
  modeSense10: 0x5a,
  closeTrackSession: 0x5b,
  readBufferCapacity: 0x5c,
  sendCueSheet: 0x5d,
  blank: 0xa1,
  sendKey: 0xa3,
  reportKey: 0xa4,
  playAudio12: 0xa5,
  loadUnloadMedium: 0xa6,
  setReadAhead: 0xa7,
  read12: 0xa8,
  write12: 0xaa,
  getPerformance: 0xac,
  readDiscStructure: 0xad,
  setStreaming: 0xb6,
  readCdMsf: 0xb9,
  scan: 0xba,
  setCdSpeed: 0xbb,
  mechanismStatus: 0xbd,
  readCd: 0xbe,
} as const;

/** Values of the SCSI status byte. */
export const ScsiStatus = { good: 0x00, checkCondition: 0x02, busy: 0x08, taskSetFull: 0x28 } as const;

/** An opcode's name as the standards print it, such as `READ CD`. @public */
export function mmcCommandName(opcode: number): string {
  const name = Object.entries(MmcOpcode).find(([, value]) => value === opcode)?.[0];
  if (name === undefined) return `command 0x${hex(opcode, 2)}`;
  return name.replace(/[A-Z]/g, " $&").replace(/\d+$/, "($&)").toUpperCase();
}

const LENGTH_BY_GROUP = [6, 10, 10, undefined, 16, 12, undefined, undefined] as const;

/** The length of an opcode's command block; undefined for vendors' commands, which may have any. @public */
export function mmcCommandLength(opcode: number): number | undefined {
  return LENGTH_BY_GROUP[opcode >> 5];
}
