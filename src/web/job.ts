import {
  type Clock,
  formatDuration,
  formatSize,
  type Progress,
  systemClock,
  TimeLeft,
  type WorkOptions,
} from "../core/index.js";
import { actions, button, element, errorNotice, notice } from "./dom.js";

export interface JobOptions {
  /** The time that "left" is estimated in. */
  readonly clock?: Clock;
  /** Words for a phase, in place of its own name. */
  readonly labels?: Readonly<Record<string, string>>;
  /** What to try after an error, where its own hint is meant for the command line. */
  readonly advice?: (error: unknown) => string | undefined;
}

const REDRAW_MS = 100;

/** Runs long work under a progress bar with a Stop button. It gives undefined if the work failed or was stopped. */
export async function runJob<Result>(
  place: HTMLElement,
  work: (options: Required<WorkOptions>) => Promise<Result>,
  options: JobOptions = {},
): Promise<Result | undefined> {
  const stop = new AbortController();
  const timeLeft = new TimeLeft();
  const [status, figures] = [element("span", { role: "status" }, "Working"), element("span", { className: "quiet" })];
  const bar = element("progress", { ariaLabel: "Progress" });
  const stopButton = button("Stop", "", () => stop.abort());
  const view = element("div", {}, element("p", {}, status, " ", figures), bar, actions(stopButton));
  let drawnAt = 0;
  const onProgress = (progress: Progress): void => {
    const { phase, item = "", done, total, unit } = progress;
    const seconds = timeLeft.secondsAt(progress, (options.clock ?? systemClock).now());
    const label = element(
      "span",
      {},
      (options.labels?.[phase] ?? "Working on %").replace("%", () => item),
    ).textContent;
    if (label === status.textContent && performance.now() - drawnAt < REDRAW_MS) return;
    drawnAt = performance.now();
    // Only a change of label is announced; the figures would drown a screen reader.
    if (label !== status.textContent) status.textContent = label;
    const amount = total && unit === "bytes" ? `${formatSize(done)} of ${formatSize(total)}` : "";
    figures.textContent = `${amount}${seconds === undefined ? "" : `, ${formatDuration(seconds)} left`}`;
    if (total) bar.value = done / total;
    else bar.removeAttribute("value");
  };
  const focused = document.activeElement;
  for (const old of place.querySelectorAll(":scope > .notice")) old.remove();
  place.append(view);
  stopButton.focus({ preventScroll: true });
  try {
    return await work({ signal: stop.signal, onProgress, onWarning: ({ message }) => view.before(notice(message)) });
  } catch (error) {
    place.append(stop.signal.aborted ? notice("Stopped.") : errorNotice(error, options.advice?.(error)));
    return undefined;
  } finally {
    view.remove();
    if (focused instanceof HTMLElement && document.activeElement === document.body)
      focused.focus({ preventScroll: true });
  }
}
