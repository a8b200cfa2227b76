import { isDiscwireError } from "../../protocol/index.js";
import { C2_BYTES, type ReadCdForm, readCdSizes } from "../../protocol/mmc/index.js";
import type { AbortOptions } from "../core/index.js";
import { REFUSALS } from "./command-runner.js";
import { cdReading, type SectorReader } from "./sector-reader.js";
import { qFramesOf, skewsOf } from "./subcode-frames.js";

/** Options of `Drive.readCd`. @public */
export interface ReadCdOptions extends ReadCdForm, AbortOptions {
  /** With `false`, the sectors come from one command, and there may be fewer than were asked for. */
  readonly split?: boolean;
}

/** The streams of a READ CD, each with its sectors back to back. One that was not asked for is empty. @public */
export interface ReadCdResult {
  /** How many sectors came. */
  readonly count: number;
  /** The fields that were asked for, or the audio. */
  readonly main: Uint8Array;
  /** 294 bytes of error pointers a sector. */
  readonly c2: Uint8Array;
  /** 96 or 16 bytes a sector, by the form. */
  readonly subcode: Uint8Array;
}

/** How a drive delivers C2 and subcode that are asked for together. The standard says `c2-first`. */
type Layout = "c2-first" | "subcode-first" | "apart";

function column(bytes: Uint8Array, stride: number, offset: number, size: number): Uint8Array {
  if (size === stride) return bytes;
  const count = bytes.length / stride;
  const picked = new Uint8Array(count * size);
  for (let sector = 0; sector < count && size > 0; sector++) {
    picked.set(bytes.subarray(sector * stride + offset, sector * stride + offset + size), sector * size);
  }
  return picked;
}

function separate(bytes: Uint8Array, form: ReadCdForm, layout: Layout): ReadCdResult {
  const { main, c2, subcode } = readCdSizes(form);
  const stride = Math.max(1, main + c2 + subcode);
  const swapped = layout === "subcode-first";
  return {
    count: bytes.length / stride,
    main: column(bytes, stride, 0, main),
    c2: column(bytes, stride, main + (swapped ? subcode : 0), c2),
    subcode: column(bytes, stride, main + (swapped ? 0 : c2), subcode),
  };
}

/** READ CD, with the drive's way of delivering C2 and subcode found out by trying. */
export class CdReader {
  #layout: Layout | undefined;

  constructor(private readonly sectors: SectorReader) {}

  async read(start: number, count: number, options: ReadCdOptions): Promise<ReadCdResult> {
    if (!options.c2 || !options.subcode) return this.#plain(start, count, options);
    if (this.#layout === "apart") return this.#apart(start, count, options);
    let bytes: Uint8Array;
    try {
      bytes = await this.sectors.read(cdReading(options), start, count, options);
    } catch (error) {
      if (this.#layout !== undefined || !isDiscwireError(error, ...REFUSALS, "transfer-short")) throw error;
      const result = await this.#apart(start, count, options);
      this.#layout = "apart";
      return result;
    }
    this.#layout ??= findLayout(bytes, start, options);
    // With no good frame to go by, the order is unknown, and guessing could pass subcode off as C2.
    return this.#layout ? separate(bytes, options, this.#layout) : this.#apart(start, count, options);
  }

  async #plain(start: number, count: number, options: ReadCdOptions): Promise<ReadCdResult> {
    return separate(await this.sectors.read(cdReading(options), start, count, options), options, "c2-first");
  }

  /** C2 describes one particular read of the main channel, so those two stay together. */
  async #apart(start: number, count: number, options: ReadCdOptions): Promise<ReadCdResult> {
    const first = await this.#plain(start, count, { ...options, subcode: undefined });
    const { subcode } = await this.#plain(start, first.c2.length / C2_BYTES, { ...options, c2: false, split: true });
    return { ...first, subcode };
  }
}

function findLayout(bytes: Uint8Array, start: number, form: ReadCdForm): Layout | undefined {
  const holdsPositions = (layout: Layout): boolean =>
    skewsOf(qFramesOf(separate(bytes, form, layout).subcode, form.subcode ?? "raw", start), start).length > 0;
  return (["c2-first", "subcode-first"] as const).find(holdsPositions);
}
