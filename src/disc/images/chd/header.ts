import { DiscwireError, decodeLatin1, hexBytes, u32be, u64be } from "../../../../protocol/index.js";
import type { ByteSource } from "../../../core/index.js";
import { damagedImage } from "../layout.js";

export interface ChdHeader {
  /** The four codec tags; an unused slot is empty. */
  readonly codecs: readonly string[];
  readonly logicalBytes: number;
  readonly mapAt: number;
  readonly metadataAt: number;
  readonly hunkBytes: number;
  readonly hunkCount: number;
  readonly dataSha1: Uint8Array;
  readonly overallSha1: string;
}

/** A sector and its subcode. */
export const FRAME_BYTES = 2448;
const HEADER_BYTES = 124;
const VERSION = 5;
const LARGEST_HUNK_BYTES = 1024 * 1024;
/** Beyond 99 minutes, the longest CD. */
const MOST_FRAMES = 500_000;

export function unsupportedChd(name: string, what: string, hint: string): DiscwireError {
  return new DiscwireError("image-unsupported", `${name} is a CHD ${what}.`, { hint });
}

export async function readChdHeader(source: ByteSource): Promise<ChdHeader> {
  const { name } = source;
  const version = u32be(await source.read(0, 16), 12);
  if (version !== VERSION) {
    throw unsupportedChd(name, `of version ${version}, not ${VERSION}`, "Rewrite it with: chdman copy -i OLD -o NEW");
  }
  const bytes = await source.read(0, HEADER_BYTES);
  if (bytes.subarray(104).some((byte) => byte !== 0)) {
    throw unsupportedChd(name, "that needs a parent", "Merge them with: chdman copy -i CHILD -ip PARENT -o NEW");
  }
  if (u32be(bytes, 60) !== FRAME_BYTES) {
    throw unsupportedChd(name, "of a DVD or hard disk, not of a CD", "Unpack it with chdman.");
  }
  const [logicalBytes, hunkBytes] = [u64be(bytes, 32), u32be(bytes, 56)];
  if (hunkBytes === 0 || hunkBytes > LARGEST_HUNK_BYTES || hunkBytes % FRAME_BYTES !== 0) {
    throw damagedImage(name, `its hunks claim ${hunkBytes} bytes each`);
  }
  if (logicalBytes > MOST_FRAMES * FRAME_BYTES) throw damagedImage(name, `it claims to hold ${logicalBytes} bytes`);
  return {
    codecs: [16, 20, 24, 28].map((at) => (u32be(bytes, at) === 0 ? "" : decodeLatin1(bytes.subarray(at, at + 4)))),
    logicalBytes,
    mapAt: u64be(bytes, 40),
    metadataAt: u64be(bytes, 48),
    hunkBytes,
    hunkCount: Math.ceil(logicalBytes / hunkBytes),
    dataSha1: bytes.subarray(64, 84),
    overallSha1: hexBytes(bytes.subarray(84, 104)),
  };
}
