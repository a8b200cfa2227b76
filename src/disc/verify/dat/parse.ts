import { type ByteSource, breathe, type WorkOptions } from "../../../core/index.js";
import { isZip, readZip } from "../../zip/archive.js";
import { ClrmameproParser } from "./clrmamepro.js";
import { type Dat, type DatGame, type DatParser, datOverLimit, invalidDat } from "./dat.js";
import { DatIndex, datOf } from "./dat-index.js";
import { logiqxParser } from "./logiqx.js";
import { PackedGames } from "./packed-games.js";
import { datDecoder } from "./text.js";

const MIB = 1024 * 1024;
/** For all the DATs of one call together, once they are unpacked. */
const MOST_BYTES = 256 * MIB;
/** It bounds what a parser holds, and ends a text that lists nothing early. */
const LONGEST_GAME_BYTES = 16 * MIB;
const CHUNK_BYTES = 64 * 1024;
const DAT_IN_ZIP = /^(?!__MACOSX\/).*\.(dat|xml)$/i;

function parserFor(name: string, start: string, onGame: (game: DatGame) => void): DatParser {
  if (/^\s*</.test(start)) return logiqxParser(name, onGame);
  if (/^\s*(clrmamepro|emulator|header|game|machine|resource)\s*\(/im.test(start))
    return new ClrmameproParser(name, onGame);
  throw invalidDat(name, "it is neither XML nor clrmamepro's text");
}

class Reader {
  readonly #games = new PackedGames();
  readonly index = new DatIndex(this.#games);
  #bytes = 0;

  constructor(private readonly options: WorkOptions) {}

  async read(source: ByteSource): Promise<void> {
    const before = this.#games.length;
    await ((await isZip(source)) ? this.#readZip(source) : this.#readText(source));
    if (this.#games.length === before) throw invalidDat(source.name, "it lists no games");
  }

  async #readZip(source: ByteSource): Promise<void> {
    const zip = await readZip(source, this.options);
    const members = zip.entries.length === 1 ? zip.entries : zip.entries.filter(({ name }) => DAT_IN_ZIP.test(name));
    if (members.length === 0) throw invalidDat(source.name, "it holds no .dat or .xml file");
    this.#checkRoom(
      source.name,
      members.reduce((total, { size }) => total + size, 0),
    );
    for (const member of members) await this.#readText(await zip.open(member));
  }

  #checkRoom(name: string, bytes: number): void {
    if (this.#bytes + bytes > MOST_BYTES) throw datOverLimit(name, `the DATs have more than ${MOST_BYTES / MIB} MiB`);
  }

  async #readText(source: ByteSource): Promise<void> {
    const { name, size } = source;
    this.#checkRoom(name, size);
    this.#bytes += size;
    let [at, lastGameAt] = [0, 0];
    const onGame = (game: DatGame): void => {
      this.#games.push(game);
      this.index.add(game);
      lastGameAt = at;
    };
    let decode: ((bytes: Uint8Array) => string) | undefined;
    let parser: DatParser | undefined;
    for (; at < size; at += CHUNK_BYTES) {
      await breathe(this.options.signal);
      if (at - lastGameAt > LONGEST_GAME_BYTES)
        throw datOverLimit(name, `no game ends within ${LONGEST_GAME_BYTES / MIB} MiB of its text`);
      const bytes = await source.read(at, Math.min(CHUNK_BYTES, size - at));
      decode ??= datDecoder(bytes);
      const text = decode(bytes);
      parser ??= parserFor(name, text, onGame);
      parser.write(text);
      this.options.onProgress?.({ phase: "read", item: name, done: at + bytes.length, total: size, unit: "bytes" });
    }
    parser?.end();
  }
}

export async function parseDats(sources: readonly ByteSource[], options: WorkOptions): Promise<Dat> {
  const reader = new Reader(options);
  for (const source of sources) await reader.read(source);
  return datOf(reader.index);
}
