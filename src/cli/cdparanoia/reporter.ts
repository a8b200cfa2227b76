import { printable } from "../../core/index.js";
import type { AudioReadEvent, Span } from "../../disc/audio/index.js";
import { SAMPLES_PER_SECTOR } from "../../disc/index.js";
import type { Cli } from "../cli.js";
import { TrackOutput, writeTogether } from "../rip/track-output.js";
import { TroubleMap } from "../rip/trouble-map.js";
import type { Settings } from "./options.js";

const BAR_WIDTH = 30;
const WORDS_PER_SECTOR = 2 * SAMPLES_PER_SECTOR;
const REDRAW_MS = 100;
const HEARTBEAT = " .o0O0o.";
/** Later events are left out of the log, so that endless retries do not fill the memory. */
const MOST_DEBUG_LINES = 200_000;

/** The number and name that `-e` prints for each event, and the face that it shows. */
const EVENTS: Readonly<Record<AudioReadEvent["kind"], readonly [code: number, name: string, smiley?: string]>> = {
  read: [0, "read", " :-)"],
  verify: [1, "verify"],
  jitter: [2, "jitter", " :-|"],
  dispute: [3, "correction", " :-("],
  c2: [4, "scratch", " :-("],
  skip: [6, "skip", " ;-("],
  dropped: [10, "dropped", " :-P"],
  doubled: [11, "duped", " :-P"],
  error: [12, "transport error", " :-0"],
  cache: [13, "cache error", " 8-|"],
};

/** Front ends expect the original's leading tabs; any other control code is made harmless. */
const textOf = (lines: readonly string[]): string =>
  lines.map((line) => `${line.replace(/[^\t].*/s, printable)}\n`).join("");

/** Everything that cdparanoia says: messages, the bar, the lines for front ends, and the two logs. */
export class Reporter {
  readonly #logs = new Map<string, string[]>();
  #map = new TroubleMap({ start: 0, end: 1 }, BAR_WIDTH);
  #smiley = " :-)";
  #sector = 0;
  #beats = 0;
  #drawnAt = -Infinity;
  #drawn = false;
  #savesLogs = true;

  constructor(
    private readonly cli: Cli,
    private readonly settings: Settings,
  ) {}

  /** Said unless `-q` is given, and kept in the logs. */
  say(...lines: string[]): void {
    if (this.settings.verbosity !== "quiet") this.tell(...lines);
    else this.log(...lines);
  }

  /** Said even with `-q`. */
  tell(...lines: string[]): void {
    this.#endBar();
    this.cli.stderr.write(textOf(lines));
    this.log(...lines);
  }

  /** Said only with `-v`. */
  detail(...lines: string[]): void {
    if (this.settings.verbosity === "verbose") this.tell(...lines);
    else this.#append([this.settings.debugLog], lines);
  }

  log(...lines: string[]): void {
    this.#append([this.settings.summaryLog, this.settings.debugLog], lines);
  }

  begin(sectors: Span): void {
    this.#map = new TroubleMap(sectors, BAR_WIDTH);
    this.#smiley = " :-)";
  }

  event(event: AudioReadEvent): void {
    const [code, name, smiley = this.#smiley] = EVENTS[event.kind];
    const line = `##: ${code} [${name}] @ ${Math.max(0, event.sector) * WORDS_PER_SECTOR}`;
    if (this.settings.callbacks) this.cli.stderr.write(`${line}\n`);
    const { debugLog } = this.settings;
    if (debugLog && (this.#logs.get(debugLog)?.length ?? 0) < MOST_DEBUG_LINES) this.#append([debugLog], [line]);
    this.#map.note(event);
    [this.#smiley, this.#sector] = [smiley, event.sector];
    if (performance.now() - this.#drawnAt < REDRAW_MS) return;
    this.#draw(this.#bar(this.#map.draw(), this.#smiley, HEARTBEAT[this.#beats++ % HEARTBEAT.length]!));
  }

  wrote({ start, end }: Span): void {
    this.#sector = end - 1;
    if (!this.settings.callbacks) return;
    const lines = Array.from({ length: end - start }, (_, step) => (start + step + 1) * WORDS_PER_SECTOR - 1);
    this.cli.stderr.write(lines.map((word) => `##: -2 [wrote] @ ${word}\n`).join(""));
  }

  finish(aborted: boolean): void {
    if (this.settings.callbacks)
      this.cli.stderr.write(`##: -1 [finished] @ ${(this.#sector + 1) * WORDS_PER_SECTOR - 1}\n`);
    const bar = this.#bar(this.#map.draw({ head: false }), aborted ? " 8-X" : " :^D", "*");
    this.#draw(bar);
    this.#endBar();
    this.log(bar);
  }

  /** Rejects unless the logs can be written, and gives them up so that the failure is told only once. */
  async checkLogs(): Promise<void> {
    try {
      await TrackOutput.check(
        this.cli,
        [...this.#logs.keys()].filter((name) => name !== "-"),
      );
    } catch (error) {
      this.#savesLogs = false;
      throw error;
    }
  }

  async saveLogs(): Promise<void> {
    if (!this.#savesLogs) return;
    const texts = new Map([...this.#logs].map(([name, lines]) => [name, textOf(lines)]));
    const piped = texts.get("-");
    if (piped !== undefined) await this.cli.write(piped);
    texts.delete("-");
    await writeTogether(this.cli, texts);
  }

  #append(names: readonly (string | undefined)[], lines: readonly string[]): void {
    for (const name of new Set(names)) {
      if (name === undefined) continue;
      if (!this.#logs.has(name)) this.#logs.set(name, []);
      this.#logs.get(name)!.push(...lines);
    }
  }

  #bar(cells: string, smiley: string, heartbeat: string): string {
    const sector = String(Math.max(0, this.#sector)).padStart(6, "0");
    return ` (== PROGRESS == [${cells}| ${sector} 00 ] ==${smiley} ${heartbeat} ==)   `;
  }

  #draw(bar: string): void {
    const { verbosity, forceBar, callbacks } = this.settings;
    if (verbosity === "quiet" || !(forceBar || (this.cli.stderr.isTTY && !callbacks))) return;
    this.cli.stderr.write(`\r${bar}${callbacks ? "\n" : ""}`);
    [this.#drawnAt, this.#drawn] = [performance.now(), !callbacks];
  }

  #endBar(): void {
    if (this.#drawn) this.cli.stderr.write("\n");
    this.#drawn = false;
  }
}
