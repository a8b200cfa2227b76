import { DiscwireError } from "../../../protocol/index.js";
import { type AbortOptions, type ByteSource, markedEncoding } from "../../core/index.js";

/** One file of a game in a DAT. Hashes are lower-case hexadecimal. */
export interface DatFile {
  readonly name: string;
  readonly size: number;
  readonly crc32?: string;
  readonly md5?: string;
  readonly sha1?: string;
}

/** One disc in a DAT. */
export interface DatGame {
  readonly name: string;
  readonly files: readonly DatFile[];
}

/** A list of known good dumps, as Redump publishes it. */
export interface Dat {
  readonly games: readonly DatGame[];
}

const LARGEST_DAT_BYTES = 256 * 1024 * 1024;
const CHUNK_BYTES = 256 * 1024;
const DEEPEST_NESTING = 32;

function decoderFor(head: Uint8Array): TextDecoder {
  const declaration = new TextDecoder().decode(head.subarray(0, 100));
  const isLatin = /^<\?xml[^>]*encoding=["'](iso-8859-1|windows-1252)/i.test(declaration);
  return new TextDecoder(markedEncoding(head) ?? (isLatin ? "windows-1252" : "utf-8"));
}

function fileOf({ name = "", size, crc, md5, sha1 }: Record<string, string | undefined>): DatFile {
  const hash = (text: string | undefined): string | undefined => text?.trim().toLowerCase() || undefined;
  return { name, size: Number(size), crc32: hash(crc)?.padStart(8, "0"), md5: hash(md5), sha1: hash(sha1) };
}

/** Keeps the games as the XML parser meets their elements. */
class GameCollector {
  readonly games: { readonly name: string; readonly files: DatFile[] }[] = [];
  /** Elements that the text itself has yet to close. */
  depth = 0;

  constructor(private readonly refuse: (cause: string) => DiscwireError) {}

  onopentag(element: string, attributes: Record<string, string>): void {
    if (++this.depth > DEEPEST_NESTING) throw this.refuse("its elements are nested too deeply");
    if (element === "game" || element === "machine") this.games.push({ name: attributes.name ?? "", files: [] });
    if (element === "rom") this.games.at(-1)?.files.push(fileOf(attributes));
  }

  onclosetag(): void {
    this.depth--;
  }
}

/** Reads a Redump or other Logiqx XML DAT. Its DTD is never fetched, and only XML's own entities are expanded. */
export async function readDat(source: ByteSource, { signal }: AbortOptions = {}): Promise<Dat> {
  const refuse = (cause: string): DiscwireError =>
    new DiscwireError("dat-invalid", `${source.name} cannot be used as a DAT: ${cause}.`, {
      hint: "Give the unpacked .dat or .xml file in Logiqx XML form, as Redump publishes it.",
    });
  if (source.size > LARGEST_DAT_BYTES) throw refuse(`it has more than ${LARGEST_DAT_BYTES} bytes`);
  const { Parser } = await import("htmlparser2");
  const collector = new GameCollector(refuse);
  const parser = new Parser(collector, { xmlMode: true, lowerCaseTags: true, lowerCaseAttributeNames: true });
  let decoder: TextDecoder | undefined;
  for (let at = 0; at < source.size; at += CHUNK_BYTES) {
    signal?.throwIfAborted();
    const bytes = await source.read(at, Math.min(CHUNK_BYTES, source.size - at));
    decoder ??= decoderFor(bytes);
    parser.write(decoder.decode(bytes, { stream: true }));
  }
  if (collector.games.length === 0) throw refuse("it lists no games");
  if (collector.depth > 0) throw refuse("it is cut short");
  return { games: collector.games };
}
