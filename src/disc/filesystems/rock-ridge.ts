import { concatBytes, decodeLatin1, u8, u32le } from "../../../protocol/bytes.js";
import { DATA_SECTOR_BYTES } from "../address.js";
import { recordDate } from "./records.js";
import { digitsDate } from "./volume.js";

/** What a record's Rock Ridge fields say. */
export interface RockRidge {
  name?: string;
  mode?: number;
  user?: number;
  group?: number;
  modified?: Date;
  target?: string;
  /** The record stands in for a deep directory, which was moved to this block. */
  movedTo?: number;
  /** The record is such a directory, in the place to which it was moved. */
  moved?: boolean;
  /** The file is stored compressed, with zisofs. */
  compressed?: boolean;
}

interface Field {
  readonly tag: string;
  readonly body: Uint8Array;
}

const MOST_CONTINUATIONS = 16;
const utf8 = new TextDecoder("utf-8", { fatal: true });

/** Nothing on the disc says which encoding a name has. */
function decodeName(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    return decodeLatin1(bytes);
  }
}

/** A length under 4 is padding, and ends the list. */
function fieldsOf(area: Uint8Array): Field[] {
  const fields: Field[] = [];
  for (
    let at = 0;
    at + 4 <= area.length && area[at + 2]! >= 4 && at + area[at + 2]! <= area.length;
    at += area[at + 2]!
  ) {
    const tag = String.fromCharCode(area[at]!, area[at + 1]!);
    if (tag === "ST") break;
    fields.push({ tag, body: area.subarray(at + 4, at + area[at + 2]!) });
  }
  return fields;
}

/** The bytes to skip in each record, if the root's own record announces the extensions. */
export function sharingOffset(rootSystemUse: Uint8Array): number | undefined {
  const [first] = fieldsOf(rootSystemUse);
  return first?.tag === "SP" && first.body[0] === 0xbe && first.body[1] === 0xef ? (first.body[2] ?? 0) : undefined;
}

function linkTarget(bodies: readonly Uint8Array[]): string {
  const parts: ArrayLike<number>[] = [];
  let joins = true;
  for (const body of bodies) {
    for (let at = 1; at + 2 <= body.length; at += 2 + body[at + 1]!) {
      const flags = body[at]!;
      const [continues, isDot, isDotDot, isRoot] = [1, 2, 4, 8].map((bit) => (flags & bit) !== 0);
      if (!joins || isRoot) parts.push([0x2f]);
      parts.push(isDot ? [0x2e] : isDotDot ? [0x2e, 0x2e] : body.subarray(at + 2, at + 2 + body[at + 1]!));
      joins = continues! || isRoot!;
    }
  }
  return decodeName(concatBytes(parts));
}

function modifiedTime(body: Uint8Array): Date | undefined {
  const flags = u8(body, 0);
  const [length, parse] = flags & 0x80 ? [17, digitsDate] : [7, recordDate];
  const at = 1 + (flags & 1) * length;
  return flags & 2 ? parse(body.subarray(at, at + length)) : undefined;
}

export async function readRockRidge(
  systemUse: Uint8Array,
  readBlock: (block: number) => Promise<Uint8Array>,
): Promise<RockRidge> {
  const fields: Field[] = [];
  for (let area = systemUse, hops = 0; hops <= MOST_CONTINUATIONS; hops++) {
    const found = fieldsOf(area);
    fields.push(...found);
    const next = found.find(({ tag, body }) => tag === "CE" && body.length >= 24)?.body;
    if (!next) break;
    const offset = u32le(next, 8) % DATA_SECTOR_BYTES;
    const block = u32le(next, 0) + Math.floor(u32le(next, 8) / DATA_SECTOR_BYTES);
    area = (await readBlock(block)).subarray(offset, offset + u32le(next, 16));
  }
  const all = (wanted: string, leastBytes = 0): Uint8Array[] =>
    fields.filter(({ tag, body }) => tag === wanted && body.length >= leastBytes).map(({ body }) => body);
  const [names, links, [posix], [times], [child]] = [
    all("NM", 2),
    all("SL"),
    all("PX", 32),
    all("TF", 1),
    all("CL", 4),
  ];
  return {
    name: names.length > 0 ? decodeName(concatBytes(names.map((body) => body.subarray(1)))) : undefined,
    ...(posix && { mode: u32le(posix, 0), user: u32le(posix, 16), group: u32le(posix, 24) }),
    modified: times && modifiedTime(times),
    target: links.length > 0 ? linkTarget(links) : undefined,
    movedTo: child && u32le(child, 0),
    moved: all("RE").length > 0,
    compressed: all("ZF").length > 0,
  };
}
