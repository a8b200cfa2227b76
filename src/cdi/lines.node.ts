import { decodeLatin1 } from "../../protocol/index.js";
import { type AbortOptions, systemClock } from "../core/index.js";
import type { Link } from "../link/index.js";

/** Options of {@link readPlayerLines}. @public */
export interface ReadLinesOptions extends AbortOptions {
  /** Stop after this long. */
  readonly timeoutMs?: number;
}

const CR = 0x0d;
const LF = 0x0a;
const LONGEST_LINE = 4096;
/** A prompt has no line end, so text that has waited this long is given as it is. */
const UNFINISHED_LINE_MS = 1000;
const IDLE_MS = 10;

/** Waits for bytes. A simulated link's time-outs pass at once, so an empty read rests in real time. */
export async function readPatiently(link: Link, timeoutMs: number, signal?: AbortSignal): Promise<Uint8Array> {
  const bytes = await link.read(timeoutMs, signal);
  if (bytes.length === 0) await systemClock.sleep(IDLE_MS, signal);
  return bytes;
}

/** The lines that a program on the player prints. OS-9 ends them with CR; LF and CR LF are taken too. @public */
export async function* readPlayerLines(
  link: Link,
  { signal, timeoutMs = Infinity }: ReadLinesOptions = {},
): AsyncGenerator<string> {
  const { DelimiterParser } = await import("@serialport/parser-delimiter");
  const parser = new DelimiterParser({
    delimiter: [CR],
    includeDelimiter: true,
    readableObjectMode: true,
    highWaterMark: 2 ** 30,
  });
  let previous = 0;
  let unfinished = 0;
  for (const deadline = link.clock.now() + timeoutMs; link.clock.now() < deadline; ) {
    const bytes = await readPatiently(link, Math.min(UNFINISHED_LINE_MS, deadline - link.clock.now()), signal);
    const text: number[] = bytes.length === 0 && unfinished > 0 ? [CR] : [];
    if (bytes.length === 0) unfinished = 0;
    for (const byte of bytes) {
      if (byte !== LF || previous !== CR) text.push(byte === LF ? CR : byte);
      unfinished = byte === CR || byte === LF ? 0 : (unfinished + 1) % LONGEST_LINE;
      if (unfinished === 0 && byte !== CR && byte !== LF) text.push(CR);
      previous = byte;
    }
    await new Promise((done) => parser.write(Buffer.from(text), done));
    for (let line: Uint8Array | null = parser.read(); line; line = parser.read())
      yield decodeLatin1(line.subarray(0, -1));
  }
}
