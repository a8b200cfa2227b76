import { breathe } from "../../core/index.js";
import {
  type AudioDoubt,
  type AudioReadEvent,
  DEFAULT_RETRIES,
  lengthOf,
  merged,
  overlap,
  type SecureReadOptions,
  type Span,
  samplesIn,
  sectorsHolding,
  widened,
  without,
} from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import { Assembler } from "./assembler.js";
import type { CacheGuard } from "./cache.js";
import { Canvas, type Verdict } from "./canvas.js";
import { type Fragment, REACH, REACH_SECTORS, showsJitter } from "./fragment.js";
import { JitterAssembler } from "./jitter-assembler.js";

/** However slowly progress goes on, it ends after this many times the retries. */
const ROUNDS_PER_RETRY = 5;
/** Reading through this many sectors takes about as long as seeking over them. */
const SEEK_SECTORS = 120;
/** 128 MiB of reads, or 200 passes, are kept for one window; beyond that the oldest re-read is forgotten. */
const MOST_KEPT_SAMPLES = 2 ** 25;
const MOST_KEPT_PASSES = 200;
/** A round brings nothing at all when the cache cannot be got round. */
const MOST_EMPTY_ROUNDS = 3;
/** More than any slack, so that going from samples in doubt to places in doubt counts as progress. */
const SAMPLES_FIRST = 2 ** 20;

/** A stretch to settle. Spans of samples are in the drive's own numbering, before any offset is corrected. */
export interface WindowJob {
  readonly wanted: Span;
  /** The samples that need confirming. */
  readonly unproven: readonly Span[];
  /** The sectors that may be read. */
  readonly sectors: Span;
  readonly firstPass: readonly Fragment[];
  /** The final samples before `wanted`. */
  readonly lead: Uint32Array | undefined;
  readonly onSector: (sector: number) => void;
}

export interface SettledWindow {
  readonly samples: Uint32Array;
  readonly doubts: readonly AudioDoubt[];
  readonly jitter: boolean;
}

function assemble(job: WindowJob, fragments: readonly Fragment[], jitter: boolean): Canvas {
  const read = samplesIn(job.sectors);
  const whole = { start: Math.min(read.start, job.wanted.start), end: Math.max(read.end, job.wanted.end) };
  // A read can be found up to a reach from its place, and its island can then move as far again.
  const span = samplesIn(sectorsHolding(widened(whole, 4 * REACH)));
  const canvas = new Canvas(span.start, lengthOf(span));
  const lead = job.lead && { samples: job.lead, end: job.wanted.start - span.start };
  if (jitter) new JitterAssembler(canvas, fragments).run(lead);
  else new Assembler(canvas, fragments).run();
  canvas.markTwinSectors();
  return canvas;
}

function displacedIn({ unproven }: WindowJob, loose: readonly Span[], others: readonly Span[]): AudioDoubt[] {
  const wanted = loose.flatMap((island) => unproven.map((span) => overlap(island, span)));
  return without(merged(wanted.filter(lengthOf)), others).map((span) => ({ ...span, reason: "displaced" }));
}

/** Once the samples are settled, a loose island is read again if that is likely to fix its place. */
function judge(job: WindowJob, canvas: Canvas): Verdict {
  const verdict = canvas.judge(job.unproven);
  if (verdict.doubts.length > 0) return { ...verdict, shortfall: verdict.shortfall + SAMPLES_FIRST };
  const hopeful = canvas.loose.filter(({ isWorthReading }) => isWorthReading);
  return { doubts: displacedIn(job, hopeful, []), shortfall: hopeful.reduce((total, { slack }) => total + slack, 0) };
}

function withinBudget(fragments: Fragment[]): Fragment[] {
  const passes = [...new Set(fragments.map(({ pass }) => pass))];
  const size = fragments.reduce((total, { samples }) => total + samples.length, 0);
  const fits = size <= MOST_KEPT_SAMPLES && passes.length <= MOST_KEPT_PASSES;
  return fits || passes.length < 4 ? fragments : withinBudget(fragments.filter(({ pass }) => pass !== passes[2]));
}

function visitsFor(doubts: readonly Span[], sectors: Span): Span[] {
  const around = doubts.map((doubt) => overlap(widened(sectorsHolding(doubt), REACH_SECTORS), sectors));
  return merged(around.filter(lengthOf), SEEK_SECTORS);
}

export function announce(options: SecureReadOptions, kind: AudioReadEvent["kind"], samples: readonly Span[]): void {
  if (!options.onEvent) return;
  for (const { start, end } of merged(samples.map(sectorsHolding))) {
    for (let sector = start; sector < end; sector++) options.onEvent({ kind, sector });
  }
}

/** Re-reads what is in doubt until it is confirmed or no more comes of it. Each round weighs all the reads afresh. */
export async function settleWindow(
  job: WindowJob,
  guard: CacheGuard,
  options: SecureReadOptions,
): Promise<SettledWindow> {
  const { retries = DEFAULT_RETRIES, verify = true } = options;
  let fragments = [...job.firstPass];
  let jitter = false;
  let canvas = assemble(job, fragments, jitter);
  let verdict = judge(job, canvas);
  let [least, fruitless, empty] = [Infinity, 0, 0];
  for (let pass = 1; verify && verdict.doubts.length > 0 && pass <= 1 + retries * ROUNDS_PER_RETRY; pass++) {
    const visits = visitsFor(verdict.doubts, job.sectors);
    if (visits.length === 0 || fruitless >= Math.max(1, retries) || empty >= MOST_EMPTY_ROUNDS) break;
    const fresh = await guard.reread(visits, pass, job.onSector);
    if (fresh.length > 0) {
      fragments = withinBudget([...fragments, ...fresh]);
      jitter = showsJitter(fragments);
      canvas = assemble(job, fragments, jitter);
      verdict = judge(job, canvas);
    }
    empty = fresh.length === 0 ? empty + 1 : 0;
    fruitless = verdict.shortfall < least ? 0 : fruitless + 1;
    least = Math.min(least, verdict.shortfall);
    announce(
      options,
      "dispute",
      verdict.doubts.filter(({ reason }) => reason === "disputed"),
    );
    await breathe(options.signal);
  }
  if (jitter) announce(options, "jitter", [job.wanted]);
  for (const { index, kind } of canvas.slips) {
    options.onEvent?.({ kind, sector: Math.floor((canvas.origin + index) / SAMPLES_PER_SECTOR) });
  }
  const unsettled = verdict.doubts.length > 0 ? canvas.judgeFinally(job.unproven).doubts : [];
  const doubts = [...unsettled, ...displacedIn(job, canvas.loose, unsettled)].sort(
    (left, right) => left.start - right.start,
  );
  return {
    samples: canvas.values.subarray(job.wanted.start - canvas.origin, job.wanted.end - canvas.origin),
    doubts: verify ? doubts : doubts.filter(({ reason }) => reason === "unreadable"),
    jitter,
  };
}
