import type { Keyboard } from "../keyboard.js";
import type { Piece } from "./pieces.js";
import type { Recorder, Take } from "./recorder.js";

/** Commands are looked for between steps of this many sectors. */
const STEP_SECTORS = 750;
const HELP: readonly string[] = ["cont", "stop", "read sectors N", "read tracks N", "help", "quit", "exit"];

/** Reads on from a position under the commands of standard input. At its end, what is being read is finished. */
export async function interact(
  keyboard: Keyboard,
  audio: readonly Piece[],
  recorder: Recorder,
  take: Take,
  reply: (...lines: string[]) => Promise<void>,
): Promise<void> {
  let position = audio[0]!.start;
  let running = false;
  for (;;) {
    const piece = audio.find(({ end }) => end > position);
    if (running && piece && !keyboard.hasLine) {
      const start = Math.max(position, piece.start);
      position = Math.min(piece.end, start + STEP_SECTORS);
      await recorder.record({ ...piece, start, end: position }, take);
      continue;
    }
    const line = await keyboard.readLine();
    if (line === undefined) return;
    const [, unit, number] = /^read\s+(sectors|tracks)\s+(\d+)$/.exec(line) ?? [];
    const wanted = Number(number);
    const target = audio.find(({ track, start, end }) =>
      unit === "tracks" ? track.number === wanted : start <= wanted && wanted < end,
    );
    if (target) position = unit === "tracks" ? target.start : wanted;
    const known = target !== undefined || ["cont", "stop", "help", "quit", "exit"].includes(line);
    if (known) running = target !== undefined || line === "cont";
    await reply(...(line === "help" ? HELP : []), known ? "200 OK" : unit ? "404 Not found" : "400 Bad Request");
    if (line === "quit" || line === "exit") return;
  }
}
