// Builds UDF images for tests, in each of the ways that a writer may store a file.
import { concatBytes, encodeLatin1, littleEndian } from "../../protocol/bytes.js";
import { crc16 } from "../../protocol/crc.js";

export interface UdfFile {
  data?: Uint8Array | string;
  /** Makes it a link. An array gives the names one by one, so that they can hold anything. */
  link?: string | string[];
  /** `scattered` stores its blocks last first, with a list of extents that goes on in a second block. */
  storage?: "short" | "long" | "embedded" | "scattered" | "sparse";
  deleted?: boolean;
}

export interface UdfPlan {
  files: Record<string, UdfFile | string>;
  partition?: "plain" | "spared" | "metadata" | "virtual";
  /** An ISO 9660 image of under 32 sectors, which makes it a bridge disc. */
  iso?: Uint8Array;
  /** The sector of the disc at which the image will lie. */
  start?: number;
}

export const PARTITION_AT = 260;
const BLOCK = 2048;
const PACKET = 4;
/** The metadata partition is this stretch of the real one. */
const METADATA = { block: 100, count: 60 };
const le = littleEndian;

function tagged(id: number, block: number, length: number, fields: Record<number, ArrayLike<number>>) {
  const bytes = new Uint8Array(length);
  for (const [at, value] of Object.entries(fields)) bytes.set(value, Number(at));
  bytes.set([...le(id, 2), 2, 0, 0, 0, 0, 0, 0, 0, ...le(length - 16, 2), ...le(block, 4)]);
  return resealed(bytes);
}

/** Gives a descriptor the CRC and checksum that its content calls for. */
export function resealed(bytes: Uint8Array) {
  bytes.set(le(crc16(bytes.subarray(16, 16 + bytes[10] + 256 * bytes[11]), 0), 2), 8);
  bytes[4] = 0;
  bytes[4] = bytes.subarray(0, 16).reduce((sum, byte) => sum + byte);
  return bytes;
}

const text = (name: string) =>
  /^[\0-\xff]*$/.test(name) ? [8, ...encodeLatin1(name)] : [16, ...Buffer.from(name, "utf16le").swap16()];
const longAd = (length: number, block: number, partition: number) =>
  concatBytes([le(length, 4), le(block, 4), le(partition, 8)]);

function linkBytes(link: string | string[]) {
  const marks = Array.isArray(link) ? {} : { "": 2, "..": 3, ".": 4 };
  const parts = Array.isArray(link) ? link : link.split("/");
  return concatBytes(
    parts.map((part) => (marks[part] ? [marks[part], 0, 0, 0] : [5, text(part).length, 0, 0, ...text(part)])),
  );
}

class Builder {
  readonly sectors = new Map<number, Uint8Array>();
  readonly entryPartition: number;
  #nextData = 2;
  #nextEntry = 1;

  constructor(private readonly plan: UdfPlan) {
    this.entryPartition = plan.partition === "metadata" ? 1 : 0;
  }

  put(block: number, bytes: Uint8Array, partition = 0) {
    const first = PARTITION_AT + block + (partition === 1 ? METADATA.block : 0);
    for (let at = 0; at < bytes.length; at += BLOCK) this.sectors.set(first + at / BLOCK, bytes.slice(at, at + BLOCK));
  }

  entryBlock() {
    return this.entryPartition === 1 ? this.#nextEntry++ : this.#nextData++;
  }

  store(bytes: Uint8Array) {
    const block = this.#nextData;
    this.#nextData += Math.ceil(bytes.length / BLOCK);
    this.put(block, bytes);
    return block;
  }

  #list(data: Uint8Array, storage: UdfFile["storage"]): [kind: number, list: Uint8Array] {
    if (storage === "embedded") return [3, data];
    if (storage === "short" && this.entryPartition === 0)
      return [0, concatBytes([le(data.length, 4), le(this.store(data), 4)])];
    if (storage !== "scattered" && storage !== "sparse") return [1, longAd(data.length, this.store(data), 0)];
    const pieces = Array.from({ length: Math.ceil(data.length / BLOCK) }, (_, at) =>
      data.subarray(at * BLOCK, (at + 1) * BLOCK),
    );
    const [first, ...rest] = pieces
      .reverse()
      .map((piece) =>
        storage === "sparse" && piece.every((byte) => byte === 0)
          ? longAd(2 ** 31 + piece.length, 0, 0)
          : longAd(piece.length, this.store(piece), 0),
      )
      .reverse();
    const block = this.entryBlock();
    const more = tagged(258, block, 24 + 16 * rest.length, { 20: le(16 * rest.length, 4), 24: concatBytes(rest) });
    this.put(block, more, this.entryPartition);
    return [1, concatBytes([first, longAd(3 * 2 ** 30 + BLOCK, block, this.entryPartition)])];
  }

  entry(type: number, size: number, [kind, list]: [number, Uint8Array], block: number, partition: number) {
    const isExtended = this.plan.partition === "metadata";
    const listAt = isExtended ? 216 : 176;
    const fields = {
      20: [4],
      27: [type],
      34: [kind],
      36: le(1000, 4),
      44: le(0b00110_00100_00000, 4),
      56: le(size, 8),
      // Noon in a zone that is an hour ahead of UTC.
      [isExtended ? 92 : 84]: [...le(0x1000 + 60, 2), ...le(2001, 2), 2, 3, 12, 0, 0],
      [listAt - 4]: le(list.length, 4),
      [listAt]: list,
    };
    this.put(block, tagged(isExtended ? 266 : 261, block, listAt + list.length, fields), partition);
  }

  file(type: number, data: Uint8Array, storage: UdfFile["storage"] = "short") {
    const block = this.entryBlock();
    this.entry(type, data.length, this.#list(data, storage), block, this.entryPartition);
    return block;
  }

  identifier(name: string, flags: number, block: number) {
    const bytes = name === "" ? [] : text(name);
    const fields = { 18: [flags, bytes.length], 20: longAd(BLOCK, block, this.entryPartition), 38: bytes };
    return tagged(257, 0, (38 + bytes.length + 3) & ~3, fields);
  }

  directory(prefix: string): number {
    const below = Object.keys(this.plan.files).filter((path) => path.startsWith(prefix));
    const identifiers = [...new Set(below.map((path) => path.slice(prefix.length).split("/")[0]))].map((name) => {
      const given = this.plan.files[prefix + name];
      if (given === undefined) return this.identifier(name, 2, this.directory(`${prefix}${name}/`));
      const { data = "", link, storage, deleted }: UdfFile = typeof given === "string" ? { data: given } : given;
      const block = link ? this.file(12, linkBytes(link), "embedded") : this.file(5, Buffer.from(data), storage);
      return this.identifier(name, deleted ? 4 : 0, block);
    });
    return this.file(4, concatBytes([this.identifier("", 10, 0), ...identifiers]));
  }
}

export function buildUdfImage(plan: UdfPlan): Uint8Array {
  const { partition = "plain", iso, start = 0 } = plan;
  const builder = new Builder(plan);
  const { sectors, entryPartition } = builder;
  const root = longAd(BLOCK, builder.directory(""), entryPartition);
  builder.put(0, tagged(256, 0, 512, { 400: root }), entryPartition);
  const special = (name: string, rest: ArrayLike<number>[]) =>
    concatBytes([
      [2, 64, 0, 0, 0],
      encodeLatin1(name.padEnd(31, "\0")),
      [1, 0, 0, 0],
      ...rest,
      new Uint8Array(24),
    ]).slice(0, 64);
  const plain = Uint8Array.of(1, 6, 1, 0, 0, 0);
  const maps = {
    plain: [plain],
    spared: [special("*UDF Sparable Partition", [le(PACKET, 2), [1, 0], le(72, 4), le(start + 100, 4)])],
    metadata: [plain, special("*UDF Metadata Partition", [le(METADATA.block - 2, 4), le(METADATA.block - 1, 4)])],
    virtual: [plain, special("*UDF Virtual Partition", [])],
  }[partition];
  const { block, count } = METADATA;
  if (partition === "metadata") {
    const list = concatBytes([le(count * BLOCK, 4), le(block, 4)]);
    builder.put(block + count, new Uint8Array(1));
    for (const at of [block - 2, block - 1]) builder.entry(250, count * BLOCK, [0, list], at, 0);
  }
  const end = Math.max(...sectors.keys(), PARTITION_AT + 2 * PACKET) + 1;
  if (partition === "spared") {
    const rows = concatBytes([le(PACKET, 4), le(start + 110, 4), le(-1, 4), le(start + 120, 4)]);
    sectors.set(100, tagged(0, start + 100, 72, { 48: [2], 56: rows }));
    for (let at = 0; at < PACKET; at++) {
      sectors.set(110 + at, sectors.get(PARTITION_AT + PACKET + at) ?? new Uint8Array(0));
      sectors.delete(PARTITION_AT + PACKET + at);
    }
  }
  const logical = {
    84: text("Volume"),
    211: [7],
    212: le(BLOCK, 4),
    248: longAd(BLOCK, 0, entryPartition),
    268: [maps.length],
    440: concatBytes(maps),
  };
  for (const at of [40, 56]) {
    sectors.set(at, tagged(5, start + at, 512, { 188: le(start + PARTITION_AT, 4), 192: le(end - PARTITION_AT, 4) }));
    sectors.set(at + 1, tagged(6, start + at + 1, 512, logical));
    sectors.set(at + 2, tagged(8, start + at + 2, 512, {}));
  }
  const lists = concatBytes([le(16 * BLOCK, 4), le(start + 40, 4), le(16 * BLOCK, 4), le(start + 56, 4)]);
  for (const at of [256, end]) sectors.set(at, tagged(2, start + at, 512, { 16: lists }));
  const image = new Uint8Array((end + 1) * BLOCK);
  if (iso) image.set(iso);
  // On a bridge disc the marks take the place of the path tables, which Discwire does not read.
  const marks = iso ? { 18: "BEA01", 19: "NSR02" } : { 16: "BEA01", 17: "NSR02", 18: "TEA01" };
  for (const [at, mark] of Object.entries(marks)) sectors.set(Number(at), encodeLatin1(`\0${mark}\x01`));
  for (const [at, bytes] of sectors) image.set(bytes, at * BLOCK);
  return image;
}
