import { type Clock, type Progress, printable, systemClock, TimeLeft } from "../core/index.js";
import type { Output } from "./cli.js";
import { formatDuration, formatSize } from "./format.js";

const REDRAW_MS = 100;
const BAR_WIDTH = 24;

/** One line of standard error that is redrawn in place. Where that is not a terminal, nothing is drawn. */
export class ProgressLine {
  /** The time that "left" is estimated in. */
  clock: Clock = systemClock;
  #drawnAt = -Infinity;
  #visible = false;
  readonly #timeLeft = new TimeLeft();

  constructor(private readonly output: Output) {}

  show(progress: Progress): void {
    if (!this.output.isTTY) return;
    const { phase, item, done, total, unit } = progress;
    const label = `${phase.charAt(0).toUpperCase()}${phase.slice(1)}${item ? ` ${item}` : ""}`;
    const seconds = this.#timeLeft.secondsAt(progress, this.clock.now());
    const amount = (count: number): string => (unit === "bytes" ? formatSize(count) : String(count));
    if (!total) {
      this.draw(done > 0 ? `${label}  ${amount(done)}` : label);
      return;
    }
    const share = Math.min(1, done / total);
    const bar = "#".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
    const left = seconds === undefined ? "" : `, ${formatDuration(seconds)} left`;
    this.draw(`${label} [${bar}] ${Math.floor(share * 100)}% of ${amount(total)}${left}`);
  }

  /** Draws any text, for a command with a display of its own. */
  draw(text: string): void {
    if (!this.output.isTTY || (this.#visible && performance.now() - this.#drawnAt < REDRAW_MS)) return;
    this.#drawnAt = performance.now();
    this.#visible = true;
    this.output.write(`\r${printable(text).slice(0, (this.output.columns || 80) - 1)}\x1b[K`);
  }

  clear(): void {
    if (this.#visible) this.output.write("\r\x1b[K");
    this.#visible = false;
  }
}
