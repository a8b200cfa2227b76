// ECM drops the bytes of each sector that can be computed again. The file is a list of records: a type, a count, and
// that many plain bytes or stripped sectors. The EDC of the whole restored file ends it.
import { type DiscwireError, decodeLatin1, u32le } from "../../../protocol/index.js";
import { edcStep } from "../../codecs/index.js";
import { type AbortOptions, type ByteSource, breathe, checkRange } from "../../core/index.js";
import { RAW_SECTOR_BYTES } from "../address.js";
import { type CheckedSource, withChecksum } from "../checked-source.js";
import { HEADER_AT, MODE_AT, SECTOR_FIELDS, SECTOR_SYNC, SUBHEADER_AT, sealSector } from "../sector.js";
import { damagedImage, LARGEST_IMAGE_BYTES, overLimit } from "./layout.js";

/** Where a record begins, in the ECM file and in the restored one. */
interface Place {
  readonly packed: number;
  readonly restored: number;
}

interface EcmRecord {
  readonly type: (typeof TYPES)[number];
  /** 0 ends the list. */
  readonly count: number;
  readonly bodyAt: number;
}

const MAGIC = "ECM\0";
/** Mode 2 is restored from its subheader on; the 16 bytes before that are kept as plain ones. */
const TYPES = [
  { kind: "plain", packedBytes: 1, restoredBytes: 1 },
  { kind: "mode1", packedBytes: 3 + 2048, restoredBytes: RAW_SECTOR_BYTES },
  { kind: "form1", packedBytes: 4 + 2048, restoredBytes: 2336 },
  { kind: "form2", packedBytes: 4 + 2324, restoredBytes: 2336 },
] as const;
const LONGEST_HEAD = 5;
const WINDOW_BYTES = 256 * 1024;
/** Restored bytes from one remembered record to the next. */
const PLACE_SPACING = 128 * 1024;

export async function isEcm(source: ByteSource): Promise<boolean> {
  return decodeLatin1(await source.read(0, Math.min(MAGIC.length, source.size))) === MAGIC;
}

/** A part of the file in memory, since a Mode 2 disc has two records for each sector. */
class Window {
  #offset = 0;
  #bytes: Uint8Array = new Uint8Array(0);

  constructor(private readonly source: ByteSource) {}

  has(offset: number, length: number): boolean {
    return offset >= this.#offset && offset + length <= this.#offset + this.#bytes.length;
  }

  async load(offset: number, length: number): Promise<void> {
    const { name, size } = this.source;
    if (offset + length > size) throw damagedImage(name, "it ends within a record, so it may be cut short");
    this.#bytes = await this.source.read(offset, Math.min(Math.max(length, WINDOW_BYTES), size - offset));
    this.#offset = offset;
  }

  view(offset: number, length: number): Uint8Array {
    return this.#bytes.subarray(offset - this.#offset, offset - this.#offset + length);
  }

  /** The count, less one, has five bits in the first byte and seven in each further one. */
  record(offset: number): EcmRecord {
    let at = offset - this.#offset;
    const first = this.#bytes[at]!;
    let count = (first >> 2) & 31;
    for (let scale = 32; this.#bytes[at++]! & 0x80; scale *= 128) {
      if (scale > 2 ** 26) throw damagedImage(this.source.name, `the record at byte ${offset} has no valid count`);
      count += (this.#bytes[at]! & 127) * scale;
    }
    return { type: TYPES[first & 3]!, count: (count + 1) % 2 ** 32, bodyAt: this.#offset + at };
  }
}

function restoreSector(kind: "mode1" | "form1" | "form2", packed: Uint8Array, sector: Uint8Array): Uint8Array {
  sector.fill(0).set(SECTOR_SYNC);
  sector[MODE_AT] = kind === "mode1" ? 1 : 2;
  const headBytes = kind === "mode1" ? 3 : 4;
  const head = packed.subarray(0, headBytes);
  for (const at of kind === "mode1" ? [HEADER_AT] : [SUBHEADER_AT, SUBHEADER_AT + 4]) sector.set(head, at);
  sector.set(packed.subarray(headBytes), SECTOR_FIELDS[kind].dataAt);
  sealSector(sector, kind);
  return kind === "mode1" ? sector : sector.subarray(SUBHEADER_AT);
}

async function restore(window: Window, from: Place, offset: number, length: number): Promise<Uint8Array> {
  const [output, sector] = [new Uint8Array(length), new Uint8Array(RAW_SECTOR_BYTES)];
  let { packed, restored } = from;
  for (let done = 0; done < length; ) {
    if (!window.has(packed, LONGEST_HEAD)) await window.load(packed, LONGEST_HEAD);
    const { type, count, bodyAt } = window.record(packed);
    const end = restored + count * type.restoredBytes;
    while (done < length && offset + done < end) {
      const within = offset + done - restored;
      const at = bodyAt + Math.floor(within / type.restoredBytes) * type.packedBytes;
      const needed = type.kind === "plain" ? Math.min(length - done, count - within) : type.packedBytes;
      if (!window.has(at, needed)) await window.load(at, needed);
      const stored = window.view(at, needed);
      const whole = type.kind === "plain" ? stored : restoreSector(type.kind, stored, sector);
      const part = whole.subarray(within % type.restoredBytes).subarray(0, length - done);
      output.set(part, done);
      done += part.length;
    }
    [packed, restored] = [bodyAt + count * type.packedBytes, end];
  }
  return output;
}

/** The file that an ECM file was made from. ECM has no index, so all of its records are visited first. */
export async function openEcm(source: ByteSource, { signal }: AbortOptions = {}): Promise<CheckedSource> {
  const window = new Window(source);
  const places: Place[] = [{ packed: MAGIC.length, restored: 0 }];
  let [packed, size] = [MAGIC.length, 0];
  for (let hasEnded = false; !hasEnded; ) {
    if (!window.has(packed, LONGEST_HEAD)) await breathe(signal).then(() => window.load(packed, LONGEST_HEAD));
    if (size >= places.at(-1)!.restored + PLACE_SPACING) places.push({ packed, restored: size });
    const { type, count, bodyAt } = window.record(packed);
    packed = bodyAt + count * type.packedBytes;
    size += count * type.restoredBytes;
    hasEnded = count === 0;
    // A record that runs past the end of the file is damage, which the next load reports.
    if (packed <= source.size && size > LARGEST_IMAGE_BYTES) {
      throw overLimit(source.name, `it would be restored to over ${LARGEST_IMAGE_BYTES} bytes`);
    }
  }
  await window.load(packed, 4);
  const name = source.name.replace(/\.ecm$/i, "");
  const read = async (offset: number, length: number): Promise<Uint8Array> => {
    checkRange(name, size, offset, length);
    return restore(new Window(source), places.findLast(({ restored }) => restored <= offset)!, offset, length);
  };
  const mismatch = (): DiscwireError => damagedImage(source.name, "what it restores fails its checksum");
  const checksum = { name: "ECM checksum", expected: u32le(window.view(packed, 4), 0), step: edcStep, mismatch };
  return withChecksum({ name, size, read, close: () => source.close() }, checksum);
}
