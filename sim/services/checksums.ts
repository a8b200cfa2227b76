import { concatBytes, hex, littleEndian } from "../../protocol/index.js";
import type { AccurateRipEntries, AccurateRipEntry } from "../../src/audio/index.js";
import { cddbId, type Disc, SAMPLES_PER_SECTOR, type Toc } from "../../src/disc/index.js";
import type { LookupServiceOptions } from "./catalog.js";
import { audioTracksOf, samplesAt } from "./pressing.js";

const SKIPPED_SAMPLES = 2940;
const OFFSET_SECTOR = 450;
const STEP_SAMPLES = 2 ** 18;

/** Options of {@link accurateRipEntriesOf}. @public */
export interface AccurateRipEntryOptions {
  /** How many people ripped it: 10 by default. */
  readonly confidence?: number;
  /** Which checksum their rippers sent: `v2` by default. */
  readonly version?: "v1" | "v2";
  /** They had another pressing, whose tracks start this many samples later in the audio. */
  readonly shift?: number;
}

/** Sums the samples numbered `from` to `to`, where number 1 is sample `origin` of the disc. */
async function sumsOf(disc: Disc, origin: number, from: number, to: number): Promise<{ v1: number; v2: number }> {
  let [low, high] = [0, 0];
  for (let number = from; number <= to; ) {
    const view = await samplesAt(disc, origin + number - 1, Math.min(STEP_SAMPLES, to - number + 1));
    for (let at = 0; at < view.byteLength; at += 4, number++) {
      // Long multiplication by the two channels keeps every step exact.
      const left = view.getUint16(at, true) * number;
      const right = view.getUint16(at + 2, true) * number + Math.floor(left / 2 ** 16);
      low = (low + (right << 16) + (left & 0xffff)) | 0;
      high = (high + Math.floor(right / 2 ** 16)) | 0;
    }
  }
  return { v1: low >>> 0, v2: (low + high) >>> 0 };
}

/** The entries that AccurateRip would hold if people had ripped this disc. @public */
export async function accurateRipEntriesOf(
  disc: Disc,
  { confidence = 10, version = "v2", shift = 0 }: AccurateRipEntryOptions = {},
): Promise<AccurateRipEntries> {
  const entries: Record<number, AccurateRipEntry[]> = {};
  const audio = audioTracksOf(disc.toc);
  for (const track of audio) {
    const next = audio.find(({ number, session }) => number === track.number + 1 && session === track.session);
    const sectors = track.sectors + (next?.pregap ?? 0);
    const origin = track.start * SAMPLES_PER_SECTOR + shift;
    const last = sectors * SAMPLES_PER_SECTOR - (track === audio.at(-1) ? SKIPPED_SAMPLES : 0);
    const whole = await sumsOf(disc, origin, track === audio[0] ? SKIPPED_SAMPLES : 1, last);
    const probed = sectors > OFFSET_SECTOR ? SAMPLES_PER_SECTOR : 0;
    const probe = await sumsOf(disc, origin + OFFSET_SECTOR * SAMPLES_PER_SECTOR, 1, probed);
    entries[track.number] = [{ confidence, checksum: whole[version], offsetChecksum: probe.v1 }];
  }
  return entries;
}

function idsOf(toc: Toc): number[] {
  let [plain, weighted, position] = [toc.leadOut as number, 0, 1];
  for (const { start } of audioTracksOf(toc)) {
    plain += Math.max(start, 0);
    weighted += Math.max(start, 1) * position++;
  }
  return [plain % 2 ** 32, (weighted + toc.leadOut * position) % 2 ** 32, Number.parseInt(cddbId(toc), 16)];
}

function pathOf(toc: Toc): string {
  const ids = idsOf(toc).map((id) => hex(id, 8));
  const folders = [...ids[0]!.slice(-3)].reverse().join("/");
  return `/${folders}/dBAR-${String(audioTracksOf(toc).length).padStart(3, "0")}-${ids.join("-")}.bin`;
}

export function answerAccurateRip({ discs = [], dataTakesSlot = true }: LookupServiceOptions, path: string): Response {
  const disc = discs.find(({ toc, accurateRip }) => accurateRip && path.endsWith(pathOf(toc)));
  if (!disc) return new Response("<html>Not found</html>", { status: 404 });
  const audio = audioTracksOf(disc.toc);
  const owners = dataTakesSlot ? disc.toc.tracks.slice(0, audio.length) : audio;
  const slots = owners.map((track) => (audio.includes(track) && disc.accurateRip?.[track.number]) || []);
  const header = [[slots.length], ...idsOf(disc.toc).map((id) => littleEndian(id, 4))];
  const records = Array.from({ length: Math.max(...slots.map(({ length }) => length)) }, (_, record) => [
    ...header,
    ...slots.flatMap((entries) => {
      const { confidence = 0, checksum = 0, offsetChecksum = 0 } = entries[record] ?? {};
      return [[confidence], littleEndian(checksum, 4), littleEndian(offsetChecksum, 4)];
    }),
  ]);
  return new Response(concatBytes(records.flat()));
}
