import { concatBytes, DiscwireError } from "../../../../protocol/index.js";
import { runTask, type UnpackJob } from "../../../codecs/index.js";
import type { ByteSource } from "../../../core/index.js";
import type { ChdHeader } from "./header.js";
import type { HunkMap } from "./map.js";

/** A read of more than this is taken for part of a long run, and goes past the cache. */
const MOST_CACHED_HUNKS_A_READ = 2;
const CACHE_BYTES = 2 * 1024 * 1024;
const JOB_BYTES = 1.25 * 1024 * 1024;

/** The unpacked bytes of a CHD. */
export interface ChdBytes {
  readonly name: string;
  readonly size: number;
  read(from: number, length: number, signal?: AbortSignal): Promise<Uint8Array>;
}

/** Unpacks the hunks that a read needs, and keeps those of small reads. */
export class ChdContent implements ChdBytes {
  readonly name: string;
  readonly size: number;
  private readonly hunkBytes: number;
  /** By hunk, the most recently used last. */
  readonly #cache = new Map<number, Uint8Array>();

  constructor(
    private readonly source: ByteSource,
    readonly header: ChdHeader,
    private readonly map: HunkMap,
    private readonly threads: boolean,
    private readonly parent: ChdContent | undefined,
  ) {
    this.name = source.name;
    ({ logicalBytes: this.size, hunkBytes: this.hunkBytes } = header);
  }

  /** The bytes must lie within the hunks. */
  async read(from: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    const to = from + length;
    const [first, end] = [Math.floor(from / this.hunkBytes), Math.ceil(to / this.hunkBytes)];
    const isSmall = end - first <= MOST_CACHED_HUNKS_A_READ;
    const step = isSmall ? 1 : Math.floor(JOB_BYTES / this.hunkBytes);
    const parts: Uint8Array[] = [];
    for (let hunk = first; hunk < end; hunk += step) {
      signal?.throwIfAborted();
      const bytes = await (isSmall ? this.#cached(hunk) : this.#unpack(hunk, Math.min(end, hunk + step)));
      parts.push(bytes.subarray(Math.max(0, from - hunk * this.hunkBytes), to - hunk * this.hunkBytes));
    }
    // The caller may change what it gets, so it never gets the cache's own bytes.
    return isSmall || parts.length !== 1 ? concatBytes(parts) : parts[0]!;
  }

  async #cached(hunk: number): Promise<Uint8Array> {
    const bytes = this.#cache.get(hunk) ?? (await this.#unpack(hunk, hunk + 1));
    this.#cache.delete(hunk);
    this.#cache.set(hunk, bytes);
    if (this.#cache.size * this.hunkBytes > CACHE_BYTES) this.#cache.delete(this.#cache.keys().next().value!);
    return bytes;
  }

  async #unpack(first: number, end: number): Promise<Uint8Array> {
    const { bytes, damaged } = await runTask({
      task: "unpackHunks",
      ...(await this.#jobFor(first, end)),
      outputBytes: (end - first) * this.hunkBytes,
      threads: this.threads,
      take: (damaged, output) => ({ bytes: output.slice(), damaged }),
    });
    if (damaged === undefined) return this.parent ? this.#withInherited(this.parent, bytes, first, end) : bytes;
    const hunk = first + damaged;
    const message = `${this.source.name} is damaged: hunk ${hunk}, at byte ${this.map(hunk).offset}, fails its check.`;
    throw new DiscwireError("image-damaged", message, { hint: "Copy or dump it again.", details: { hunk } });
  }

  /** Fills in the hunks that are the parent's, reading neighbours in one go. */
  async #withInherited(parent: ChdContent, bytes: Uint8Array, first: number, end: number): Promise<Uint8Array> {
    const parentEnd = parent.header.hunkCount * parent.hunkBytes;
    for (let hunk = first, count = 1; hunk < end; hunk += count, count = 1) {
      const from = this.map(hunk).inParent;
      if (from === undefined || from >= parentEnd) continue;
      while (hunk + count < end && this.map(hunk + count).inParent === from + count * this.hunkBytes) count++;
      bytes.set(
        await parent.read(from, Math.min(count * this.hunkBytes, parentEnd - from)),
        (hunk - first) * this.hunkBytes,
      );
    }
    return bytes;
  }

  /** Reads each stored hunk once, and neighbours in one go. */
  async #jobFor(first: number, end: number): Promise<{ job: UnpackJob; input: Uint8Array[] }> {
    const places = Array.from({ length: end - first }, (_, at) => this.map(first + at));
    const ranges: { readonly offset: number; length: number }[] = [];
    const moved = new Map<number, number>();
    let total = 0;
    for (const { offset, length } of places.toSorted((left, right) => left.offset - right.offset)) {
      if (length === 0 || moved.has(offset)) continue;
      moved.set(offset, total);
      total += length;
      const last = ranges.at(-1);
      if (last && last.offset + last.length === offset) last.length += length;
      else ranges.push({ offset, length });
    }
    const input = await Promise.all(ranges.map(({ offset, length }) => this.source.read(offset, length)));
    const hunks = places.map((place) => ({ ...place, offset: moved.get(place.offset) ?? 0 }));
    return { job: { hunkBytes: this.hunkBytes, hunks }, input };
  }
}
