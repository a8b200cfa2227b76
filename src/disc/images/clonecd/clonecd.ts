import { DiscwireError } from "../../../../protocol/index.js";
import type { ByteSource } from "../../../core/index.js";
import { LBA_OFFSET, msfToLba, RAW_SECTOR_BYTES, SUBCODE_Q_BYTES } from "../../address.js";
import { decodeCdText } from "../../cd-text.js";
import type { Toc, Track } from "../../disc.js";
import { MODE_AT } from "../../sector.js";
import { decodeSubcodeQ, interleaveSubcode, isMcn, RAW_SUBCODE_BYTES } from "../../subcode.js";
import {
  Control,
  DISC_TYPE_CODES,
  FIRST_TRACK_POINT,
  flagsOfControl,
  MOST_INDEXES,
  MOST_TRACKS,
  trackBegin,
  trackEnd,
} from "../../toc.js";
import type { Extent } from "../extent.js";
import type { ImageParts } from "../image-disc.js";
import { damagedImage, fileExtent, finishToc, shortFile, type TrackDraft } from "../layout.js";
import { type SheetFiles, stemOf } from "../sheet/files.js";
import { parseIsrc } from "../sheet/titles.js";
import { type CcdSection, cdTextPacks, parseCcd } from "./parse.js";

/** A session, and the sector of the `.img` and `.sub` files at which it begins. */
interface StoredSession {
  readonly start: number;
  readonly end: number;
  readonly stored: number;
}

const LEAD_OUT_POINT = 0xa2;
const LONGEST_PREGAP_SOUGHT = 4500;

function addressOf(entry: CcdSection): number {
  const stated = entry.optionalNumber("PLBA");
  return (
    stated ?? msfToLba({ minute: entry.number("PMIN"), second: entry.number("PSEC"), frame: entry.number("PFRAME") })
  );
}

class CcdReader {
  readonly #entries: CcdSection[];
  /** By number. Where a point is listed twice, the last one counts. */
  readonly #tracks: [number, CcdSection][];
  readonly #sessions = new Map<number, StoredSession>();
  readonly #isScrambled: boolean;

  constructor(
    private readonly sections: Map<string, CcdSection>,
    private readonly files: SheetFiles,
    private readonly image: ByteSource,
    private readonly subcode: ByteSource | undefined,
  ) {
    const entries = [...sections].filter(([name]) => name.startsWith("ENTRY ")).map(([, entry]) => entry);
    this.#entries = entries.filter((entry) => (entry.optionalNumber("ADR") ?? 1) === 1);
    const points = new Map(this.#entries.map((entry) => [entry.number("POINT"), entry]));
    this.#tracks = [...points].filter(([point]) => point >= 1 && point <= MOST_TRACKS).sort(([a], [b]) => a - b);
    this.#isScrambled = sections.get("DISC")?.optionalNumber("DATATRACKSSCRAMBLED") === 1;
    this.#placeSessions();
  }

  async readToc(): Promise<Toc> {
    const drafts: TrackDraft[] = [];
    for (const [number, entry] of this.#tracks.toReversed())
      drafts.unshift(await this.#draft(number, entry, drafts[0]));
    const mcn = this.sections.get("DISC")?.text("CATALOG") ?? "";
    const discType = DISC_TYPE_CODES[this.#point(FIRST_TRACK_POINT, 1)?.optionalNumber("PSEC") ?? 0];
    return finishToc(this.files.sheet, drafts, { discType, mcn: isMcn(mcn) && Number(mcn) !== 0 ? mcn : undefined });
  }

  extentOf(track: Track): Extent {
    const session = this.#sessions.get(track.session)!;
    const start = Math.max(session.start, trackBegin(track));
    const offset = (session.stored + start - session.start) * RAW_SECTOR_BYTES;
    const bigEndian = track.type === "audio" && this.files.options.audioByteOrder === "big";
    const isScrambled = this.#isScrambled && track.type !== "audio";
    const place = { start, count: trackEnd(track) - start };
    return fileExtent(this.image, offset, place, { layout: "raw", bigEndian, isScrambled });
  }

  /** The `.sub` file has the channels one after another, so Q is the second 12 bytes of each 96. */
  readonly readSubcodeQ = async (start: number, count: number): Promise<Uint8Array> => {
    const channels = await this.#readChannels(start, count);
    const frames = new Uint8Array(count * SUBCODE_Q_BYTES);
    for (let at = 0; at < count; at++) {
      const q = at * RAW_SUBCODE_BYTES + SUBCODE_Q_BYTES;
      frames.set(channels.subarray(q, q + SUBCODE_Q_BYTES), at * SUBCODE_Q_BYTES);
    }
    return frames;
  };

  readonly readSubcode = async (start: number, count: number): Promise<Uint8Array> =>
    interleaveSubcode(await this.#readChannels(start, count));

  async #readChannels(start: number, count: number): Promise<Uint8Array> {
    const channels = new Uint8Array(count * RAW_SUBCODE_BYTES);
    for (const session of this.#sessions.values()) {
      const [from, to] = [Math.max(start, session.start), Math.min(start + count, session.end)];
      if (from >= to || !this.subcode) continue;
      const offset = (session.stored + from - session.start) * RAW_SUBCODE_BYTES;
      channels.set(
        await this.subcode.read(offset, (to - from) * RAW_SUBCODE_BYTES),
        (from - start) * RAW_SUBCODE_BYTES,
      );
    }
    return channels;
  }

  #point(point: number, session: number): CcdSection | undefined {
    return this.#entries.findLast((entry) => entry.number("POINT") === point && entry.number("SESSION") === session);
  }

  /** CloneCD leaves out all between a lead-out and the next track's index 1; some other programs keep it. */
  #placeSessions(): void {
    let stored = 0;
    for (const [, entry] of this.#tracks) {
      const number = entry.number("SESSION");
      if (this.#sessions.has(number)) continue;
      const leadOut = this.#point(LEAD_OUT_POINT, number);
      if (!leadOut) throw damagedImage(this.files.sheet, `session ${number} has no lead-out`);
      const [start, end] = [this.#sessions.size === 0 ? 0 : addressOf(entry), addressOf(leadOut)];
      this.#sessions.set(number, { start, end, stored });
      stored += end - start;
    }
    const end = [...this.#sessions.values()].at(-1)?.end ?? 0;
    if (this.image.size >= end * RAW_SECTOR_BYTES) {
      for (const [number, session] of this.#sessions) this.#sessions.set(number, { ...session, stored: session.start });
      stored = end;
    }
    for (const [file, size] of [[this.image, RAW_SECTOR_BYTES] as const, [this.subcode, RAW_SUBCODE_BYTES] as const]) {
      if (file && file.size < stored * size) throw shortFile(file, stored * size, this.files.sheet);
    }
  }

  async #draft(number: number, entry: CcdSection, next: TrackDraft | undefined): Promise<TrackDraft> {
    const [session, control, start] = [entry.number("SESSION"), entry.number("CONTROL"), addressOf(entry)];
    const stored = this.#sessions.get(session)!;
    if (start < stored.start || start >= stored.end) {
      throw damagedImage(this.files.sheet, `track ${number} lies outside its session`);
    }
    const details = this.sections.get(`TRACK ${number}`);
    const opensSession = session > 1 && start === stored.start;
    const found = opensSession ? start - LBA_OFFSET : details ? start : await this.#findPregap(number, start);
    const pregap = start - Math.max(0, details?.optionalNumber("INDEX 0") ?? found);
    const sectors = (next?.session === session ? next.start - next.pregap : stored.end) - start;
    const numbers = Array.from({ length: MOST_INDEXES - 1 }, (_, at) => at + 2);
    const indexes = numbers.flatMap((index) => details?.optionalNumber(`INDEX ${index}`) ?? []);
    const isrc = details && parseIsrc(details.text("ISRC") ?? "", details.place, this.files.options.onWarning);
    const type = control & Control.data ? await this.#dataType(stored.stored + start - stored.start) : "audio";
    return { number, session, type, start, pregap, sectors, indexes, isrc, flags: flagsOfControl(control) };
  }

  /** The oldest control files have no track sections, so the sector itself is asked. */
  async #dataType(storedSector: number): Promise<"mode1" | "mode2"> {
    const head = await this.image.read(storedSector * RAW_SECTOR_BYTES, MODE_AT + 1);
    // Scrambling leaves the lowest bits of the mode as they are.
    return (head[MODE_AT]! & 3) === 2 ? "mode2" : "mode1";
  }

  /** For the same files, the subcode tells where index 0 begins. */
  async #findPregap(track: number, start: number): Promise<number> {
    const from = Math.max(0, start - LONGEST_PREGAP_SOUGHT);
    const frames = await this.readSubcodeQ(from, start - from);
    for (let address = from; address < start; address++) {
      const q = decodeSubcodeQ(frames.subarray((address - from) * SUBCODE_Q_BYTES));
      if (q?.kind === "position" && q.track === track && q.index === 0) return address;
    }
    return start;
  }
}

export async function read(text: string, files: SheetFiles): Promise<ImageParts> {
  const name = files.sheet;
  const sections = parseCcd(name, text);
  const [imagePath, subcodePath] = [await files.find(`${stemOf(name)}.img`), await files.find(`${stemOf(name)}.sub`)];
  if (!imagePath) {
    throw new DiscwireError("file-missing", `${name} needs ${stemOf(name)}.img, which is not in its folder.`, {
      hint: "The .ccd, .img and .sub files must have the same name.",
    });
  }
  const reader = new CcdReader(
    sections,
    files,
    await files.open(imagePath),
    subcodePath && (await files.open(subcodePath)),
  );
  const toc = await reader.readToc();
  const packs = sections.get("CDTEXT");
  const range = { firstTrack: toc.tracks[0]!.number, lastTrack: toc.tracks.at(-1)!.number };
  return {
    name,
    format: "ccd",
    toc,
    extents: toc.tracks.map((track) => reader.extentOf(track)),
    text: packs && decodeCdText(cdTextPacks(packs), { ...range, onWarning: files.options.onWarning }),
    readSubcodeQ: subcodePath && reader.readSubcodeQ,
    readSubcode: subcodePath && reader.readSubcode,
  };
}

export function fileNames(_text: string, sheet: string): string[] {
  return [`${stemOf(sheet)}.img`, `${stemOf(sheet)}.sub`];
}
