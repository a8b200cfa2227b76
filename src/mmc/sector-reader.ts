import { checkInteger, DiscwireError, type ErrorCode, isDiscwireError } from "../../protocol/index.js";
import { Cdb, type ReadCdForm, readCdCommand, readCdSizes } from "../../protocol/mmc/index.js";
import type { AbortOptions } from "../core/index.js";
import { DATA_SECTOR_BYTES, lba } from "../disc/index.js";
import type { CommandRunner } from "./command-runner.js";
import { USUAL_TRANSFER_BYTES } from "./limits.js";
import { unlessUnreadable } from "./read-errors.js";

/** One way to read sectors. */
interface Reading {
  readonly sectorBytes: number;
  command(start: number, count: number): Uint8Array;
}

/** Options of a read that may take several commands. */
interface SplitOptions extends AbortOptions {
  /** With `false`, the sectors come from one command, and there may be fewer than were asked for. */
  readonly split?: boolean;
}

/** About 170 MiB of raw sectors. */
export const MOST_SECTORS_A_CALL = 75_000;
/** How adapters and drives turn down a transfer for its size. */
const SIZE_REFUSALS: ErrorCode[] = ["transfer-too-large", "command-refused", "transport-failed"];

export const cdReading = (form: ReadCdForm): Reading => {
  const { main, c2, subcode } = readCdSizes(form);
  return { sectorBytes: main + c2 + subcode, command: (start, count) => readCdCommand({ ...form, start, count }) };
};

export const blockReading = (sectorBytes: number = DATA_SECTOR_BYTES): Reading => ({
  sectorBytes,
  command: Cdb.read10,
});

/** Reads whole sectors in pieces that the adapter carries, and learns how large those may be. */
export class SectorReader {
  #limit = USUAL_TRANSFER_BYTES;

  constructor(private readonly runner: CommandRunner) {}

  sectorsPerRead({ sectorBytes }: Reading): number {
    return Math.max(
      1,
      Math.floor(Math.min(this.#limit, this.runner.transport.maxTransferBytes) / Math.max(1, sectorBytes)),
    );
  }

  async read(
    reading: Reading,
    start: number,
    count: number,
    { split = true, signal }: SplitOptions,
  ): Promise<Uint8Array> {
    lba(start);
    checkInteger("A number of sectors", count, 0, MOST_SECTORS_A_CALL);
    const most = this.sectorsPerRead(reading);
    if (!split && count * reading.sectorBytes > 0)
      return await this.#piece(reading, start, Math.min(count, most), { signal });
    const bytes = new Uint8Array(count * reading.sectorBytes);
    for (let filled = 0; filled < bytes.length; ) {
      const done = filled / reading.sectorBytes;
      const piece = await this.#piece(reading, start + done, Math.min(count - done, this.sectorsPerRead(reading)), {
        signal,
      });
      if (piece.length === bytes.length) return piece;
      bytes.set(piece, filled);
      filled += piece.length;
    }
    return bytes;
  }

  /** At least one sector, from one command. */
  async #piece(reading: Reading, start: number, count: number, options: AbortOptions): Promise<Uint8Array> {
    for (let asked = count; ; asked = Math.floor(asked / 2)) {
      try {
        const bytes = await this.#transfer(reading, start, asked, options);
        if (bytes.length === 0 && asked > 1) continue;
        if (asked < count) this.#limit = asked * reading.sectorBytes;
        return bytes.length > 0 ? bytes : await this.#beside(reading, start, options);
      } catch (error) {
        if (asked === 1 || !isDiscwireError(error, ...SIZE_REFUSALS)) throw located(error, start, asked);
      }
    }
  }

  /** Some adapters cut the tail of certain lengths. A lone sector then arrives whole only with a neighbour. */
  async #beside(reading: Reading, address: number, options: AbortOptions): Promise<Uint8Array> {
    const size = reading.sectorBytes;
    for (const before of [0, 1]) {
      const pair = await unlessUnreadable(this.#transfer(reading, address - before, 2, options));
      if (pair && pair.length > before * size) return pair.subarray(before * size, (before + 1) * size);
    }
    throw new DiscwireError("transfer-short", `${this.runner.transport.name} sent less than a whole sector.`, {
      hint: "Try another cable or adapter.",
    });
  }

  /** The whole sectors among the bytes that arrived. */
  async #transfer(
    { command, sectorBytes }: Reading,
    start: number,
    count: number,
    options: AbortOptions,
  ): Promise<Uint8Array> {
    const data = await this.runner.run({ cdb: command(start, count), readLength: count * sectorBytes }, options);
    return data.subarray(0, Math.min(count, Math.floor(data.length / sectorBytes)) * sectorBytes);
  }
}

function located(error: unknown, start: number, count: number): unknown {
  if (!isDiscwireError(error)) return error;
  const place = count === 1 ? `Sector ${start}` : `Sectors ${start} to ${start + count - 1}`;
  const { code, message, hint, details } = error;
  return new DiscwireError(code, `${place}: ${message}`, { hint, details: { ...details, start, count }, cause: error });
}
