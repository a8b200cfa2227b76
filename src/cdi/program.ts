import { DiscwireError } from "../../protocol/index.js";
import { Control, encodeClassicRequest } from "../../protocol/stub/index.js";
import type { WorkOptions } from "../core/index.js";
import type { Link } from "../link/index.js";
import { type CheckedModule, ModuleType, scanModules } from "./module.js";
import {
  awaitPlayer,
  BOOT_BAUD_RATE,
  downloadAndBoot,
  LOAD_ADDRESS,
  POWER_ON_MS,
  SUBSET_BAUD_RATE,
  wireFor,
} from "./stub/start-up.js";
import type { Wire } from "./stub/wire.js";

/** Options of {@link startProgram}. @public */
export interface StartProgramOptions extends WorkOptions {
  /** False does not try to restart the player by cable first. */
  readonly reset?: boolean;
  /** The rate that the program prints at; 9600 unless given. */
  readonly baudRate?: number;
  /** How long to wait for the player to start; two minutes unless given. */
  readonly timeoutMs?: number;
  /** For MiSTer's CD-i core: stay at 115200. */
  readonly mister?: boolean;
}

/** The RAM from the load address up that every known board has. */
export const MOST_PROGRAM_BYTES = 0x80000 - LOAD_ADDRESS;
const INTERRUPT_KEY = 0x03;
/** A player that has just been switched on is listened for first. */
const FIRST_LISTEN_MS = 500;
/** A stub that heard noise at another rate ignores the line until it has been quiet. */
const STUB_SETTLE_MS = 200;

/**
 * The modules of a file, if a player would start it as a download. A player says nothing when it passes one over.
 * @public
 */
export function checkProgram(file: Uint8Array): CheckedModule[] {
  const refuse = (reason: string, hint: string): DiscwireError =>
    new DiscwireError("program-invalid", `A player would not start this file: ${reason}.`, { hint });
  if (file.length > MOST_PROGRAM_BYTES) {
    throw refuse(`it has ${file.length} bytes, and ${MOST_PROGRAM_BYTES} fit in memory`, "Make it smaller.");
  }
  const modules = scanModules(file);
  if (modules.length === 0) throw refuse("it holds no OS-9 module", "Give the linker's output, which begins 4A FC.");
  const damaged = modules.find(({ crcOk }) => !crcOk);
  if (damaged) throw refuse(`its module "${damaged.name}" is cut short or fails its CRC`, "Build or copy it again.");
  if (modules.some(({ name, type }) => name.toLowerCase() === "play" && type === ModuleType.program)) return modules;
  const names = modules.slice(0, 8).map(({ name }) => `"${name}"`);
  throw refuse(`it has no program module named "play", only ${names.join(", ")}`, "Link it under the name play.");
}

/**
 * Tries each way to restart a player by cable: Ctrl-C ends a program and END ends a stub, at either usual rate. It
 * stops as soon as a starting player is heard, since any further byte would be taken for the answer to that.
 */
export async function provokeRestart(wire: Wire, programRate: number = BOOT_BAUD_RATE): Promise<void> {
  const rates = wire.hasFixedRate ? [wire.baudRate] : [...new Set([programRate, BOOT_BAUD_RATE, SUBSET_BAUD_RATE])];
  const tries = [
    ...rates.map((rate) => ({
      rate,
      name: "END",
      bytes: encodeClassicRequest({ type: "end" }),
      listenMs: STUB_SETTLE_MS,
    })),
    ...rates.map((rate) => ({ rate, name: "Ctrl-C", bytes: Uint8Array.of(INTERRUPT_KEY), listenMs: 0 })),
  ];
  let heard = await wire.receive(FIRST_LISTEN_MS, wire.signal);
  for (const { rate, name, bytes, listenMs } of tries) {
    if (heard.at(-1) === Control.soh || heard.at(-1) === Control.dle) break;
    await wire.setBaudRate(rate);
    await wire.sendRequest(name, bytes);
    await wire.setBaudRate(BOOT_BAUD_RATE);
    heard = await wire.receive(listenMs, wire.signal);
  }
  wire.putBack(heard.subarray(-1));
}

/**
 * Tries to restart a player by cable: with a break, Ctrl-C and END. A player in its own shell heeds none of them.
 * @public
 */
export async function resetPlayer(
  link: Link,
  options: Pick<StartProgramOptions, "signal" | "mister"> = {},
): Promise<void> {
  const wire = wireFor(link, options);
  await wire.setBaudRate(BOOT_BAUD_RATE);
  await link.sendBreak();
  await provokeRestart(wire);
}

/**
 * Checks a `play` module, restarts the player, downloads it and starts it. Its output can then be read from the link.
 * @public
 */
export async function startProgram(link: Link, program: Uint8Array, options: StartProgramOptions = {}): Promise<void> {
  const { baudRate = BOOT_BAUD_RATE, onProgress } = options;
  checkProgram(program);
  const wire = wireFor(link, options);
  await wire.setBaudRate(BOOT_BAUD_RATE);
  onProgress?.({ phase: "wait", item: "for the player", done: 0, unit: "items" });
  if (options.reset !== false) await provokeRestart(wire, baudRate);
  const greeting = await awaitPlayer(wire, options.timeoutMs ?? POWER_ON_MS);
  if (greeting.from === "stub") {
    throw new DiscwireError("subset-missing", "A stub started from a disc, so this player cannot start a download.", {
      hint: "Take the stub disc out. A player with no download subset needs the program on a disc.",
    });
  }
  await downloadAndBoot(wire, program, (done) =>
    onProgress?.({ phase: "download", item: "program", done, total: program.length, unit: "bytes" }),
  );
  await wire.setBaudRate(baudRate);
}
