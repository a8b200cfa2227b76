// The descriptor of an Alcohol 120% image: a header, a block for each session, and a block for each entry of the full
// table of contents. Numbers are little-endian, and offsets count from the start of the file.
import { DiscwireError, u8, u16le, u32le } from "../../../../protocol/index.js";
import { decodeUtf8OrLatin1 } from "../../../core/index.js";
import type { Toc, TrackType } from "../../disc.js";
import { RAW_SUBCODE_BYTES } from "../../subcode.js";
import { DISC_TYPE_CODES, FIRST_TRACK_POINT, MOST_TRACKS } from "../../toc.js";
import { u64le } from "../../zip/directory.js";
import type { SectorLayout, SectorStorage } from "../extent.js";
import { damagedImage, overLimit } from "../layout.js";
import { stemOf } from "../sheet/files.js";

export interface MdsTrack {
  readonly number: number;
  readonly session: number;
  readonly control: number;
  readonly type: TrackType;
  readonly storage: SectorStorage;
  readonly start: number;
  /** Where index 1 is in its files, which are taken as one. */
  readonly offset: number;
  readonly files: readonly string[];
  readonly pregap: number;
  readonly sectors: number;
}

export interface MdsDescriptor extends Partial<Pick<Toc, "discType" | "medium">> {
  readonly tracks: readonly MdsTrack[];
  readonly extras: readonly string[];
}

const Header = { version: 16, medium: 18, sessions: 20, burstAreaBytes: 26, sessionsAt: 80, densityAt: 84, bytes: 88 };
const Session = { blocks: 10, blocksAt: 20, bytes: 24 };
const Block = { mode: 0, subcode: 1, control: 2, point: 4, second: 10, lengthsAt: 12, stride: 16, bytes: 80 };
const BlockPlace = { start: 36, offset: 40, files: 48, filesAt: 52 };
const FILE_ENTRY_BYTES = 16;
const FIRST_DVD_MEDIUM = 0x10;
const MOST_FILES = 100;
const LONGEST_NAME_BYTES = 1024;

function fileName(sheet: string, bytes: Uint8Array, entryAt: number): string {
  const stored = bytes.subarray(u32le(bytes, entryAt)).subarray(0, LONGEST_NAME_BYTES);
  const isWide = u32le(bytes, entryAt + 4) !== 0;
  const name = isWide
    ? new TextDecoder("utf-16le").decode(stored).split("\0")[0]!
    : decodeUtf8OrLatin1(stored.subarray(0, Math.max(0, stored.indexOf(0))));
  // "*.mdf" stands for the descriptor's own name.
  return name.startsWith("*") ? stemOf(sheet) + name.slice(1) : name;
}

function storageOf(sheet: string, block: Uint8Array, isDvd: boolean): Pick<MdsTrack, "type" | "storage"> {
  // Alcohol heeds only the lowest bits of the mode.
  const mode = isDvd ? 2 : u8(block, Block.mode) & 7;
  const type = mode === 1 ? "audio" : mode === 2 ? "mode1" : "mode2";
  const [stride, hasSubcode] = [u16le(block, Block.stride), u8(block, Block.subcode) !== 0];
  const dataLayouts = { 2048: type === "mode1" ? "mode1" : "form1", 2324: "form2", 2336: "mode2" } as const;
  const layouts: Record<number, SectorLayout | undefined> = { ...(type !== "audio" && dataLayouts), 2352: "raw" };
  const layout = layouts[stride - (hasSubcode ? RAW_SUBCODE_BYTES : 0)];
  if (layout) return { type, storage: { layout, stride, ...(hasSubcode && { subcode: "raw" }) } };
  throw new DiscwireError("image-unsupported", `${sheet} has a track of ${stride}-byte sectors, which is not known.`);
}

function parseTrack(sheet: string, bytes: Uint8Array, block: Uint8Array, session: number, isDvd: boolean): MdsTrack {
  const [filesAt, lengthsAt] = [u32le(block, BlockPlace.filesAt), u32le(block, Block.lengthsAt)];
  const count = filesAt === 0 ? 0 : u32le(block, BlockPlace.files);
  if (count > MOST_FILES) throw overLimit(sheet, `a track is in over ${MOST_FILES} files`);
  const named = Array.from({ length: count }, (_, at) => fileName(sheet, bytes, filesAt + at * FILE_ENTRY_BYTES));
  return {
    number: u8(block, Block.point),
    session,
    control: u8(block, Block.control) & 15,
    ...storageOf(sheet, block, isDvd),
    start: u32le(block, BlockPlace.start),
    offset: u64le(block, BlockPlace.offset),
    files: named.length > 0 ? named : [`${stemOf(sheet)}.mdf`],
    // A DVD has its length where a CD has the offset of its two lengths.
    pregap: isDvd ? 0 : u32le(bytes, lengthsAt),
    sectors: isDvd ? lengthsAt : u32le(bytes, lengthsAt + 4),
  };
}

export function parseMds(sheet: string, bytes: Uint8Array): MdsDescriptor {
  if (bytes.length < Header.bytes || !decodeUtf8OrLatin1(bytes.subarray(0, 16)).startsWith("MEDIA DESCRIPTOR")) {
    throw damagedImage(sheet, "it does not begin as an Alcohol 120% descriptor does");
  }
  if (bytes[Header.version]! > 1) {
    throw new DiscwireError("image-unsupported", `${sheet} is the encrypted kind of MDS that DAEMON Tools writes.`, {
      hint: "Convert it to BIN/CUE or ISO first, with DAEMON Tools.",
    });
  }
  const isDvd = u16le(bytes, Header.medium) >= FIRST_DVD_MEDIUM;
  const tracks: MdsTrack[] = [];
  let discType: Toc["discType"] | undefined;
  const sessions = u16le(bytes, Header.sessions);
  if (sessions > MOST_TRACKS) throw damagedImage(sheet, `it claims ${sessions} sessions`);
  for (let session = 0; session < sessions; session++) {
    const sessionAt = u32le(bytes, Header.sessionsAt) + session * Session.bytes;
    for (let at = 0; at < u8(bytes, sessionAt + Session.blocks); at++) {
      const block = bytes.subarray(u32le(bytes, sessionAt + Session.blocksAt) + at * Block.bytes);
      if (block.length < Block.bytes) throw damagedImage(sheet, "its list of tracks is cut short");
      const point = block[Block.point]!;
      if (point === FIRST_TRACK_POINT) discType ??= DISC_TYPE_CODES[block[Block.second]!];
      if (point < 1 || point > MOST_TRACKS) continue;
      if (tracks.length === MOST_TRACKS) throw damagedImage(sheet, `it has over ${MOST_TRACKS} tracks`);
      tracks.push(parseTrack(sheet, bytes, block, session + 1, isDvd));
    }
  }
  const extras = [
    ...(u32le(bytes, Header.densityAt) > 0 ? ["the measured data positions that some copy protections check"] : []),
    ...(u16le(bytes, Header.burstAreaBytes) > 0 ? ["the DVD's burst cutting area"] : []),
  ];
  return { tracks, discType, medium: isDvd ? "dvd" : undefined, extras };
}
