import { DiscwireError, isDiscwireError } from "../../protocol/index.js";
import {
  Cdb,
  type DecodedFullToc,
  decodeFullToc,
  discTypeOf,
  type FullTocEntry,
  type LastSession,
  type PlainToc,
  parseFullToc,
  parseLastSession,
  parsePlainToc,
  type TocEntry,
  TocFormat,
} from "../../protocol/mmc/index.js";
import type { AbortOptions, WorkOptions } from "../core/index.js";
import { Control, flagsOfControl, LBA_OFFSET, lba, sessionGapAfter, type Toc, type Track } from "../disc/index.js";
import { type CommandRunner, unlessRefused } from "./command-runner.js";

/** Options of `Drive.readToc`. @public */
export interface ReadTocOptions extends WorkOptions {
  /** How the drive writes the numbers of its full TOC. It is detected unless given. */
  readonly tocEncoding?: "binary" | "bcd";
}

/** All that a drive would say about a disc's layout. */
export interface TocReplies {
  readonly plain: PlainToc | undefined;
  readonly full: readonly FullTocEntry[] | undefined;
  readonly lastSession: LastSession | undefined;
}

type SessionEntry = TocEntry & { readonly session: number };

/** From a session's lead-out to index 1 of the next session's first track. */
const gapAfter = (session: number): number => sessionGapAfter(session) + LBA_OFFSET;

export function queryToc<Reply>(
  runner: CommandRunner,
  format: number,
  parse: (reply: Uint8Array) => Reply,
  options?: AbortOptions,
): Promise<Reply> {
  return runner.querySized((length) => Cdb.readToc(format, length), 2, parse, options);
}

export async function askForToc(runner: CommandRunner, options: AbortOptions): Promise<TocReplies> {
  let unreadable: unknown;
  // A drive that finds no track in a CD-i disc's lead-in may fail one format and still give another.
  const ask = <Reply>(format: number, parse: (reply: Uint8Array) => Reply): Promise<Reply | undefined> =>
    unlessRefused(queryToc(runner, format, parse, options)).catch((error: unknown) => {
      if (!isDiscwireError(error, "toc-unreadable", "sector-unreadable", "sector-wrong-kind")) throw error;
      unreadable = error;
      return undefined;
    });
  const plain = await ask(TocFormat.plain, parsePlainToc);
  const full = await ask(TocFormat.full, parseFullToc);
  if (unreadable && !plain && !full) throw unreadable;
  return { plain, full, lastSession: await ask(TocFormat.sessions, parseLastSession) };
}

/** The reading of the full TOC that agrees with the plain one. Where none does, it is not used. */
function agreedFullToc({ plain, full = [] }: TocReplies, { tocEncoding }: ReadTocOptions): DecodedFullToc | undefined {
  if (tocEncoding) return decodeFullToc(full, tocEncoding);
  const agrees = (toc: DecodedFullToc | undefined): boolean =>
    toc !== undefined &&
    (plain?.leadOut === undefined || [...toc.leadOuts.values()].includes(plain.leadOut)) &&
    toc.entries.every(({ number, start }) => {
      const listed = plain?.entries.find((entry) => entry.number === number);
      return listed === undefined ? !plain?.entries.length || start > (plain.leadOut ?? 0) : listed.start === start;
    });
  return [decodeFullToc(full, "binary"), decodeFullToc(full, "bcd")].find(agrees);
}

const isData = ({ control }: TocEntry): boolean => (control & Control.data) !== 0;

/** Sessions without the full TOC: only the last one's first track can be known. */
function guessSessions({ plain, lastSession }: TocReplies, { onWarning }: WorkOptions): SessionEntry[] {
  const entries = plain?.entries ?? [];
  if (lastSession) {
    const { number, firstTrack } = lastSession;
    return entries.map((entry) => ({ ...entry, session: number > 1 && entry.number >= firstTrack ? number : 1 }));
  }
  const [before, last] = [entries.at(-2), entries.at(-1)];
  const enhanced = before && last && entries.find(isData) === last && last.start - before.start > gapAfter(1);
  if (enhanced) {
    const message = `The drive does not list sessions; data track ${last.number} is taken to be in a second one, as on an Enhanced CD.`;
    onWarning?.({ code: "session-guessed", message });
  }
  return entries.map((entry) => ({ ...entry, session: enhanced && entry === last ? 2 : 1 }));
}

/** Copy protection lists tracks before the start of the disc, out of order or past its end. */
function possibleEntries(
  entries: readonly SessionEntry[],
  leadOut: number,
  { onWarning }: WorkOptions,
): SessionEntry[] {
  const kept: SessionEntry[] = [];
  for (const entry of entries) {
    const start = Math.max(0, entry.start);
    const possible = start < leadOut && start > (kept.at(-1)?.start ?? -1);
    if (possible) kept.push({ ...entry, start });
    if (possible && start === entry.start) continue;
    const outcome = possible ? "it is read from sector 0" : "it is left out";
    onWarning?.({
      code: "toc-impossible",
      message: `Track ${entry.number} is listed at sector ${entry.start}, which cannot be; ${outcome}.`,
    });
  }
  return kept;
}

/** A CD-i disc lists only its audio tracks, if it has any. The CD-i track lies before them. */
function withHiddenTrack(entries: SessionEntry[], discType: Toc["discType"]): SessionEntry[] {
  const first = entries[0];
  const hidden = !first || (discType === "cd-i" && !isData(first) && first.number > 1 && first.start > 0);
  return hidden
    ? [{ number: (first?.number ?? 2) - 1, control: Control.data, start: 0, session: 1 }, ...entries]
    : entries;
}

function layOut(
  entries: SessionEntry[],
  leadOuts: ReadonlyMap<number, number>,
  leadOut: number,
  dataType: Track["type"],
): Track[] {
  const endOf = ({ start, session }: SessionEntry, next: SessionEntry | undefined): number => {
    if (next === undefined) return leadOut;
    if (next.session === session) return next.start;
    const end = leadOuts.get(session) ?? next.start - gapAfter(session);
    return end > start && end <= next.start ? end : next.start;
  };
  return entries.map((entry, index) => {
    const { number, session, start, control } = entry;
    const previous = entries[index - 1];
    return {
      number,
      session,
      type: isData(entry) ? dataType : "audio",
      start: lba(start),
      pregap: previous ? Math.min(LBA_OFFSET, start - endOf(previous, entry)) : start,
      sectors: endOf(entry, entries[index + 1]) - start,
      indexes: [],
      flags: flagsOfControl(control),
    };
  });
}

/** The layout that the replies describe. The mode of data tracks is the disc type's usual one. */
export function assembleToc(name: string, replies: TocReplies, options: ReadTocOptions): Toc {
  const full = agreedFullToc(replies, options);
  const leadOut = full?.leadOut ?? replies.plain?.leadOut;
  if (leadOut === undefined || leadOut <= 0) {
    throw new DiscwireError("toc-unreadable", `${name} gives no table of contents for this disc.`, {
      hint: "The disc may be blank, unfinished or upside down.",
    });
  }
  const listed =
    full && full.entries.length >= (replies.plain?.entries.length ?? 0)
      ? full.entries
      : guessSessions(replies, options);
  const discType = listed.length === 0 ? "cd-i" : discTypeOf(replies.full ?? []);
  const entries = withHiddenTrack(possibleEntries(listed, leadOut, options), discType);
  const tracks = layOut(entries, full?.leadOuts ?? new Map(), leadOut, discType === "cd" ? "mode1" : "mode2");
  return { tracks, leadOut: lba(leadOut), discType };
}
