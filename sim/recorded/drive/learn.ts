import { DiscwireError, type EventLog, type RecordedCommand } from "../../../protocol/index.js";
import { MmcOpcode, parseSense, Senses, UnitAction } from "../../../protocol/mmc/index.js";
import { type AbortOptions, breathe } from "../../../src/core/index.js";
import { Freshness } from "./freshness.js";
import { type ReadShape, shapeOf, strideOf } from "./read-shape.js";
import { ShownDisc } from "./shown-disc.js";
import { changesDrive, hasSucceeded, isPassing, movesTray, questionOf, type Stage } from "./stages.js";

/** Some twenty passes over a whole disc. */
const MOST_COMMANDS = 300_000;
const MOST_SECTORS = 20_000_000;
const MOST_ANSWER_BYTES = 64 << 20;

function saysDiscLeft({ sense }: RecordedCommand): boolean {
  const asc = parseSense(sense)?.asc;
  return asc === Senses.discChanged.asc || asc === Senses.noDisc.asc;
}

function checkLimit(count: number, most: number, what: string): void {
  if (count <= most) return;
  throw new DiscwireError(
    "file-too-large",
    `The recording has more than ${most} ${what}, which is too much to simulate.`,
  );
}

class DriveWatch {
  readonly stages: Stage[] = [];
  #freshness = new Freshness();
  /** The present disc has shown itself, so a sign of a change means another one. */
  #hasDisc = false;
  readonly #totals = { commands: 0, sectors: 0, answerBytes: 0 };

  constructor(private readonly log: EventLog) {
    this.#changeDisc(0);
  }

  follow(command: RecordedCommand, place: number, ms: number): void {
    const { cdb, readLength } = command;
    const succeeded = hasSucceeded(command);
    const shape = shapeOf(cdb, readLength);
    checkLimit(++this.#totals.commands, MOST_COMMANDS, "commands");
    if (succeeded && movesTray(command)) this.#changeDisc(place, questionOf(command));
    else if (succeeded && changesDrive(command)) this.#addStage(place, this.stages.at(-1)!.disc, questionOf(command));
    else if (this.#hasDisc && saysDiscLeft(command)) this.#changeDisc(place);
    this.#hasDisc ||= succeeded && (shape !== undefined || cdb[0] === MmcOpcode.readToc);
    if (cdb[0] === MmcOpcode.inquiry) this.#freshness.noteOverhead(ms);
    if (succeeded && cdb[0] === MmcOpcode.startStopUnit && cdb[4] === UnitAction.stop) this.#freshness.noteStop();
    if (shape) this.#addRead(command, shape, place, ms);
    else this.#addAnswer(command, place);
  }

  #changeDisc(place: number, opener?: string): void {
    this.#addStage(place, new ShownDisc(this.log), opener);
    this.#freshness = new Freshness();
    this.#hasDisc = false;
  }

  #addStage(place: number, disc: ShownDisc, opener?: string): void {
    this.stages.push({ place, opener, disc, answers: new Map() });
  }

  #addRead(command: RecordedCommand, shape: ReadShape, place: number, ms: number): void {
    if (isPassing(command)) return;
    this.#totals.sectors += shape.count;
    checkLimit(this.#totals.sectors, MOST_SECTORS, "readings of sectors");
    const succeeded = hasSucceeded(command);
    const delivered = succeeded ? Math.min(shape.count, Math.floor(command.dataIn.length / strideOf(shape))) : 0;
    const fresh = this.#freshness.noteRead({ ...shape, delivered, ms, isAudio: shape.channel === "audio" });
    if (command.uncached) fresh.fill(true);
    this.stages.at(-1)!.disc.add({ ...shape, place, fresh, sense: succeeded ? undefined : command.sense.slice() });
  }

  #addAnswer(command: RecordedCommand, place: number): void {
    this.#totals.answerBytes += command.dataIn.length + command.dataOut.length + command.cdb.length;
    checkLimit(this.#totals.answerBytes, MOST_ANSWER_BYTES, "bytes of answers besides sectors");
    const { answers } = this.stages.at(-1)!;
    const earlier = answers.get(questionOf(command)) ?? [];
    earlier.push({ ...command, place });
    answers.set(questionOf(command), earlier);
  }
}

/** The stages of a recording, and the time just before the event at `place`. */
export async function learnDrive(
  log: EventLog,
  place: number,
  { signal }: AbortOptions,
): Promise<{ stages: readonly Stage[]; atMs: number }> {
  const watch = new DriveWatch(log);
  let [latestMs, atMs] = [0, 0];
  for (const event of log) {
    await breathe(signal);
    if (event.command) watch.follow(event.command, event.place, event.atMs - latestMs);
    latestMs = event.atMs;
    if (event.place < place) atMs = latestMs;
  }
  return { stages: watch.stages, atMs };
}
