// What comes before a CHD's hunks: the header, and then the metadata.
import { bigEndian, concatBytes, encodeLatin1 } from "../../../../../protocol/index.js";
import { CHD_MAGIC, CHD_VERSION, HEADER_BYTES } from "../header.js";
import { bytesOfHex, ENTRY_HEADER_BYTES, type MetadataEntry } from "../metadata.js";
import type { ChdPlan } from "./plan.js";

/** What is known only once the hunks are written. */
export interface Ending {
  readonly mapAt: number;
  readonly dataSha1: string;
  readonly sha1: string;
}

const CODEC_LIST_BYTES = 16;
const NO_SHA1 = "0".repeat(40);
/** Readers take a file with no map for one whose making was never finished. */
export const UNFINISHED: Ending = { mapAt: 0, dataSha1: NO_SHA1, sha1: NO_SHA1 };

function formatMetadata(entries: readonly MetadataEntry[]): Uint8Array[] {
  let next = HEADER_BYTES;
  return entries.map(({ tag, isHashed, content }, at) => {
    next += ENTRY_HEADER_BYTES + content.length;
    const link = bigEndian(at + 1 < entries.length ? next : 0, 8);
    return concatBytes([tag, [Number(isHashed)], bigEndian(content.length, 3), link, content]);
  });
}

export function formatHead(plan: ChdPlan, { mapAt, dataSha1, sha1 }: Ending): Uint8Array<ArrayBuffer> {
  const [metadataAt, parentSha1] = [HEADER_BYTES, NO_SHA1];
  return concatBytes([
    encodeLatin1(CHD_MAGIC),
    ...[HEADER_BYTES, CHD_VERSION].map((value) => bigEndian(value, 4)),
    encodeLatin1(plan.codecs.join("").padEnd(CODEC_LIST_BYTES, "\0")),
    ...[plan.logicalBytes, mapAt, metadataAt].map((value) => bigEndian(value, 8)),
    ...[plan.hunkBytes, plan.unitBytes].map((value) => bigEndian(value, 4)),
    ...[dataSha1, sha1, parentSha1].map(bytesOfHex),
    ...formatMetadata(plan.metadata),
  ]);
}
