import { bigEndian, concatBytes, hex, u8, u16be, u24be } from "../bytes.js";
import { DiscwireError } from "../error.js";

/** The answer to MODE SENSE. @public */
export interface ModeData {
  /** The page or pages, each from its code byte on. */
  readonly page: Uint8Array;
  /** From the block descriptor, which only SCSI drives send. */
  readonly blockSize: number | undefined;
}

/** The length of the command block: each has a header of its own. */
export type ModeCommandSize = 6 | 10;

const READS = {
  "cd-r": [2, 0],
  "cd-rw": [2, 1],
  "fixed-packet": [2, 2],
  "dvd-rom": [2, 3],
  "dvd-r": [2, 4],
  "dvd-ram": [2, 5],
  "mode2-form1": [4, 4],
  "mode2-form2": [4, 5],
  multisession: [4, 6],
  audio: [5, 0],
  "accurate-stream": [5, 1],
  "subcode-rw": [5, 2],
  "subcode-rw-corrected": [5, 3],
  c2: [5, 4],
  isrc: [5, 5],
  mcn: [5, 6],
  "bar-code": [5, 7],
  "cd-text": [7, 5],
} as const;
const WRITES = {
  "cd-r": [3, 0],
  "cd-rw": [3, 1],
  test: [3, 2],
  "dvd-r": [3, 4],
  "dvd-ram": [3, 5],
  "underrun-protection": [4, 7],
} as const;
const CONTROLS = {
  play: [4, 0],
  lock: [6, 0],
  eject: [6, 3],
  "separate-volume": [7, 0],
  "separate-mute": [7, 1],
} as const;
const LOADERS = ["caddy", "tray", "pop-up", "unknown", "changer", "cartridge-changer"] as const;

/**
 * What a drive claims in its capabilities page. Drives get this wrong both ways, so Discwire never relies on it.
 * @public
 */
export interface DriveCapabilities {
  /** The discs, sectors and extra data that it can read. */
  readonly reads: readonly (
    | "cd-r"
    | "cd-rw"
    | "fixed-packet"
    | "dvd-rom"
    | "dvd-r"
    | "dvd-ram"
    | "mode2-form1"
    | "mode2-form2"
    | "multisession"
    | "audio"
    | "accurate-stream"
    | "subcode-rw"
    | "subcode-rw-corrected"
    | "c2"
    | "isrc"
    | "mcn"
    | "bar-code"
    | "cd-text"
  )[];
  /** The discs that it can write, and how. */
  readonly writes: readonly ("cd-r" | "cd-rw" | "test" | "dvd-r" | "dvd-ram" | "underrun-protection")[];
  /** What a host can make it do besides. */
  readonly controls: readonly ("play" | "lock" | "eject" | "separate-volume" | "separate-mute")[];
  /** How a disc goes in. */
  readonly loader: "caddy" | "tray" | "pop-up" | "unknown" | "changer" | "cartridge-changer";
  /** Whether the tray is locked now. */
  readonly locked: boolean;
  /** In kB/s, where 176 is single speed. Newer drives leave the speeds out. */
  readonly maxReadSpeed: number | undefined;
  /** The speed that is set now, in kB/s. */
  readonly currentReadSpeed: number | undefined;
  /** The size of its cache. */
  readonly bufferBytes: number | undefined;
  /** How many steps its volume has. */
  readonly volumeLevels: number | undefined;
  /** The edition of MMC that the page's length belongs to; 0 is older than MMC. */
  readonly mmcLevel: 0 | 1 | 2 | 3;
}

/** One of a drive's four analogue outputs. @public */
export interface AudioPort {
  /** The channels that feed it: 1 left, 2 right, 3 both, 0 none. */
  readonly channels: number;
  /** 0 to 255. */
  readonly volume: number;
}

export const ALL_PAGES = 0x3f;
const DESCRIPTOR_BYTES = 8;
const FIRST_PORT = 8;
const PORT_COUNT = 4;

export function parseModeData(reply: Uint8Array, size: ModeCommandSize, code: number): ModeData {
  const [header, length, descriptors] =
    size === 6 ? [4, u8(reply, 0) + 1, u8(reply, 3)] : [8, u16be(reply, 0) + 2, u16be(reply, 6)];
  const pages = reply.slice(header + descriptors, length);
  const blockSize = descriptors >= DESCRIPTOR_BYTES ? u24be(reply, header + 5) : undefined;
  if (code === ALL_PAGES) return { page: pages, blockSize };
  if (pages.length < 2 || (u8(pages, 0) & ALL_PAGES) !== code) {
    throw new DiscwireError("reply-malformed", `The drive did not send mode page 0x${hex(code, 2)} when asked for it.`);
  }
  return { page: pages.subarray(0, u8(pages, 1) + 2), blockSize };
}

/** The parameter list of MODE SELECT. */
export function buildModeData({ page, blockSize }: ModeData, size: ModeCommandSize): Uint8Array {
  const descriptor = blockSize === undefined ? [] : bigEndian(blockSize, DESCRIPTOR_BYTES);
  const header = bigEndian(descriptor.length, size === 6 ? 4 : 8);
  // The top bit of a sensed page says that it can be saved, and must be clear on the way back.
  return concatBytes([header, descriptor, page.map((byte, index) => (index === 0 ? byte & 0x7f : byte))]);
}

function mmcLevel(pageLength: number): DriveCapabilities["mmcLevel"] {
  if (pageLength >= 28) return 3;
  if (pageLength >= 24) return 2;
  return pageLength >= 20 ? 1 : 0;
}

export function parseCapabilities(page: Uint8Array): DriveCapabilities {
  // Early drives send a shorter page.
  const byte = (at: number): number => page[at] ?? 0;
  const named = <Name extends string>(bits: Readonly<Record<Name, readonly [number, number]>>): Name[] =>
    (Object.keys(bits) as Name[]).filter((name) => (byte(bits[name][0]) >> bits[name][1]) & 1);
  const word = (at: number, unit = 1): number | undefined =>
    (at + 2 <= page.length && u16be(page, at) * unit) || undefined;
  return {
    reads: named(READS),
    writes: named(WRITES),
    controls: named(CONTROLS),
    loader: LOADERS[byte(6) >> 5] ?? "unknown",
    locked: (byte(6) & 2) !== 0,
    maxReadSpeed: word(8),
    currentReadSpeed: word(14),
    bufferBytes: word(12, 1024),
    volumeLevels: word(10),
    mmcLevel: mmcLevel(byte(1)),
  };
}

export function parseAudioPorts(page: Uint8Array): AudioPort[] {
  return Array.from({ length: PORT_COUNT }, (_, port) => ({
    channels: u8(page, FIRST_PORT + port * 2) & 15,
    volume: u8(page, FIRST_PORT + port * 2 + 1),
  }));
}

/** A copy of the audio control page with its first ports replaced. */
export function withAudioPorts(page: Uint8Array, ports: readonly AudioPort[]): Uint8Array {
  const changed = new Uint8Array(page);
  const all = parseAudioPorts(page).map((old, index) => ports[index] ?? old);
  changed.set(
    all.flatMap(({ channels, volume }) => [channels, volume]),
    FIRST_PORT,
  );
  return changed;
}
