import { DiscwireError, decodeLatin1, isDiscwireError, u16be, u16le, u32be, u32le } from "../../../protocol/index.js";
import type { AbortOptions } from "../../core/index.js";
import { DATA_SECTOR_BYTES } from "../address.js";
import type { Disc } from "../disc.js";
import { type Blocks, blocksOf, hiddenBlocks } from "./blocks.js";

/** The ids of a volume descriptor, or of a CD-i disc label. One that is blank is an empty string. */
export interface DiscVolume {
  readonly type: "primary" | "joliet" | "cd-i";
  readonly systemId: string;
  readonly volumeId: string;
  readonly volumeSetId: string;
  readonly publisher: string;
  readonly preparer: string;
  /** On a CD-i disc, the program that the player starts. */
  readonly application: string;
  readonly copyrightFile: string;
  readonly abstractFile: string;
  readonly bibliographyFile: string;
  /** The volume's size, in blocks of 2048 bytes. */
  readonly blocks: number;
  readonly created?: Date;
  readonly modified?: Date;
  /** 1 to 3. */
  readonly jolietLevel?: number;
}

export interface Descriptor {
  readonly volume: DiscVolume;
  readonly bytes: Uint8Array;
}

/** What the blocks from 16 on declare. */
export interface VolumeSet {
  readonly blocks: Blocks;
  readonly descriptors: readonly Descriptor[];
  /** Each descriptor's five-letter mark, such as `CD001`, `NSR02` or High Sierra's `CDROM`. */
  readonly marks: ReadonlySet<string>;
  /** It was found in the pregap of an audio track. */
  readonly hidden: boolean;
}

const FIRST_DESCRIPTOR = 16;
const MOST_DESCRIPTORS = 64;
const KNOWN_MARKS = /^(CD001|CD-I |BEA01|NSR0[23]|TEA01|BOOT2|CDW02)$/;
const JOLIET_ESCAPES: readonly string[] = ["%/@", "%/C", "%/E"];
const utf16 = new TextDecoder("utf-16be");

export function decodeJoliet(bytes: Uint8Array): string {
  return utf16.decode(bytes.subarray(0, bytes.length & ~1));
}

/** Sixteen digits and a zone. Zeros mean "not given". */
export function digitsDate(bytes: Uint8Array): Date | undefined {
  const digits = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)/.exec(decodeLatin1(bytes))?.slice(1).map(Number);
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = digits ?? [];
  if (year === 0 || month === 0) return undefined;
  return new Date(Date.UTC(year, month - 1, day, hour, minute - 15 * (((bytes[16] ?? 0) << 24) >> 24), second));
}

function parseDescriptor(bytes: Uint8Array, mark: string): DiscVolume | undefined {
  const isCdi = mark === "CD-I ";
  const jolietLevel = bytes[0] === 2 && !isCdi ? JOLIET_ESCAPES.indexOf(decodeLatin1(bytes.subarray(88, 91))) + 1 : 0;
  if ((!isCdi && mark !== "CD001") || (bytes[0] !== 1 && jolietLevel === 0)) return undefined;
  const text = (offset: number, length: number): string =>
    (jolietLevel ? decodeJoliet : decodeLatin1)(bytes.subarray(offset, offset + length))
      .split("\0")[0]!
      .trimEnd();
  const [fileBytes, dateBytes] = isCdi ? [32, 16] : [37, 17];
  return {
    type: isCdi ? "cd-i" : jolietLevel ? "joliet" : "primary",
    systemId: text(8, 32),
    volumeId: text(40, 32),
    volumeSetId: text(190, 128),
    publisher: text(318, 128),
    preparer: text(446, 128),
    application: text(574, 128),
    copyrightFile: text(702, fileBytes),
    abstractFile: text(739, fileBytes),
    bibliographyFile: text(776, fileBytes),
    blocks: isCdi ? u32be(bytes, 84) : u32le(bytes, 80),
    created: digitsDate(bytes.subarray(813, 813 + dateBytes)),
    modified: digitsDate(bytes.subarray(830, 830 + dateBytes)),
    ...(jolietLevel > 0 && { jolietLevel }),
  };
}

export function checkBlockSize({ volume, bytes }: Descriptor): void {
  const size = volume.type === "cd-i" ? u16be(bytes, 130) : u16le(bytes, 128);
  if (size !== DATA_SECTOR_BYTES) {
    throw new DiscwireError(
      "filesystem-unsupported",
      `The file system has blocks of ${size} bytes; only 2048 can be read.`,
    );
  }
}

async function readSet(
  blocks: Blocks,
  start: number,
  hidden: boolean,
  options: AbortOptions,
): Promise<VolumeSet | undefined> {
  const descriptors: Descriptor[] = [];
  const marks = new Set<string>();
  const last = Math.min(blocks.end, start + FIRST_DESCRIPTOR + MOST_DESCRIPTORS);
  for (let block = start + FIRST_DESCRIPTOR; block < last; block++) {
    const bytes = await blocks.data(block, 1, options).catch((error: unknown) => {
      // Damage to a descriptor that is not needed must not keep the files from being read.
      if (isDiscwireError(error, "sector-wrong-kind") || (descriptors.length > 0 && isDiscwireError(error)))
        return undefined;
      throw error;
    });
    if (!bytes) break;
    const mark = decodeLatin1(bytes.subarray(1, 6));
    if (decodeLatin1(bytes.subarray(9, 14)) === "CDROM") marks.add("CDROM");
    if (!KNOWN_MARKS.test(mark)) break;
    marks.add(mark);
    const volume = parseDescriptor(bytes, mark);
    if (volume) descriptors.push({ volume, bytes });
  }
  return marks.size > 0 ? { blocks, descriptors, marks, hidden } : undefined;
}

/** The volume of one session or, by default, of the last that has one, which lists the earlier sessions' files too. */
export async function findVolumeSet(
  disc: Disc,
  options: AbortOptions & { readonly session?: number },
): Promise<VolumeSet | undefined> {
  const tracks = disc.toc.tracks.filter(
    ({ type, session }) => type !== "audio" && session === (options.session ?? session),
  );
  const firstOfEachSession = tracks.filter(({ session }, index) => session !== tracks[index - 1]?.session);
  for (const { start } of firstOfEachSession.reverse()) {
    const set = await readSet(blocksOf(disc), start, false, options);
    if (set) return set;
  }
  const blocks = await hiddenBlocks(disc, options);
  return blocks && (await readSet(blocks, 0, true, options));
}
