import { isDiscwireError } from "../../protocol/index.js";
import type { WorkOptions } from "../core/index.js";
import type { Link } from "../link/index.js";
import { checkProgram, provokeRestart } from "./program.js";
import { DISCWIRE_STUB, SerialPlayer, type SerialPlayerOptions } from "./serial-player.js";
import type { CheckedStub } from "./stub/checked-stub.js";
import { ClassicStub } from "./stub/classic-stub.js";
import {
  awaitPlayer,
  awaitStub,
  BOOT_BAUD_RATE,
  BOOT_MS,
  downloadAndBoot,
  identifyStub,
  joinStub,
  MISTER_PACE,
  POWER_ON_MS,
  wireFor,
} from "./stub/start-up.js";
import type { Wire, WireEvent } from "./stub/wire.js";

/** Options of {@link connectPlayer}. @public */
export interface ConnectPlayerOptions extends SerialPlayerOptions, WorkOptions {
  /** Join a stub that is already running, instead of waiting for the player or a stub disc to start. */
  readonly join?: boolean;
  /** First try to restart the player by cable, which works while a stub or a downloaded program is running. */
  readonly reset?: boolean;
  /** The `play` module to download in place of Discwire's stub. False downloads none, which leaves only the subset. */
  readonly stub?: Uint8Array | false;
  /** The highest rate to move to: the fastest on offer unless given. False stays at the stub's present rate. */
  readonly baudRate?: number | false;
  /** The rate to listen at while waiting; 9600 unless given. */
  readonly waitBaudRate?: number;
  /** The rate of the stub that is joined, which is otherwise searched for; or of the subset, which is otherwise 19200. */
  readonly stubBaudRate?: number;
  /** How long to wait for the player to be switched on; two minutes unless given. */
  readonly timeoutMs?: number;
  /** For MiSTer's CD-i core: stay at 115200, and pace what is sent to a full stub. */
  readonly mister?: boolean;
  /** Called with each message that crosses the line. */
  readonly onFrame?: (event: WireEvent) => void;
}

const FASTEST_BAUD_RATE = 115_200;

/** Brings a stub to life and gives its banner; false where only the subset is wanted. */
async function startStub(wire: Wire, options: ConnectPlayerOptions): Promise<string | undefined | false> {
  const { stub = DISCWIRE_STUB, onProgress } = options;
  if (stub) checkProgram(stub);
  await wire.setBaudRate(options.waitBaudRate ?? BOOT_BAUD_RATE);
  onProgress?.({ phase: "wait", item: "for the player", done: 0, unit: "items" });
  if (options.reset) await provokeRestart(wire);
  const greeting = await awaitPlayer(wire, options.timeoutMs ?? POWER_ON_MS, options.stubBaudRate);
  if (greeting.from === "stub") return greeting.banner;
  if (!stub) return false;
  await downloadAndBoot(wire, stub, (done) =>
    onProgress?.({ phase: "download", item: "stub", done, total: stub.length, unit: "bytes" }),
  );
  onProgress?.({ phase: "start", item: "stub", done: 0, unit: "items" });
  return await awaitStub(wire);
}

/** Listens for a player that has crashed, and gives it a stub again. Undefined if it was not heard restarting. */
async function restartStub(wire: Wire, options: ConnectPlayerOptions): Promise<ClassicStub | CheckedStub | undefined> {
  const { baudRate, paceBaudRate } = wire;
  wire.paceBaudRate = undefined;
  try {
    await startStub(wire, { ...options, reset: false, timeoutMs: BOOT_MS, onProgress: undefined });
  } catch (error) {
    if (!isDiscwireError(error, "player-silent", "player-deaf", "line-garbage")) throw error;
    await wire.setBaudRate(baudRate);
    return undefined;
  } finally {
    wire.paceBaudRate = paceBaudRate;
  }
  const far = await identifyStub(wire);
  if (!wire.hasFixedRate && wire.baudRate !== baudRate) await far.changeBaudRate(baudRate);
  const message = "This stub crashes on Discwire's routines. It was started again, and the work goes on more slowly.";
  options.onWarning?.({ code: "routines-off", message });
  return far;
}

async function connect(wire: Wire, options: ConnectPlayerOptions): Promise<SerialPlayer> {
  let banner: string | undefined | false;
  if (options.join) {
    if (options.mister) wire.paceBaudRate = MISTER_PACE;
    await wire.setBaudRate(options.stubBaudRate ?? BOOT_BAUD_RATE);
    await joinStub(wire, options.stubBaudRate);
    // The subset must not be sent a message that it does not know, and only the caller can tell that it is the subset.
    if (options.stub === false) banner = false;
  } else {
    banner = await startStub(wire, options);
  }
  if (banner === false) return new SerialPlayer(new ClassicStub(wire, true), { kind: "subset" }, options);
  if (options.mister) wire.paceBaudRate = MISTER_PACE;
  options.onProgress?.({ phase: "greet", item: "stub", done: 0, unit: "items" });
  const far = await identifyStub(wire);
  // A stub that was joined came from elsewhere, and is not ours to replace.
  const restart = options.join ? undefined : (): ReturnType<typeof restartStub> => restartStub(wire, options);
  const player = new SerialPlayer(far, { kind: far.checksFrames ? "discwire" : "classic", banner }, options, restart);
  if (options.baudRate !== false) await player.setBaudRate(options.baudRate ?? FASTEST_BAUD_RATE, options);
  return player;
}

/**
 * Waits for a player to be switched on, downloads a stub, and moves to the fastest rate on offer. The player owns the
 * link from then on. If this fails, the link is left open.
 * @public
 */
export async function connectPlayer(link: Link, options: ConnectPlayerOptions = {}): Promise<SerialPlayer> {
  const wire = wireFor(link, options);
  const player = await connect(wire, options);
  wire.signal = undefined;
  return player;
}
