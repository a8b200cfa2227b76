// Keeps a player connected for as long as a bridge runs: it waits for one, watches it, and takes it back at each power-on.
import { DiscwireError, isDiscwireError, messageOf } from "../../protocol/index.js";
import { type ConnectPlayerOptions, connectPlayer, type Player, type SerialPlayer } from "../cdi/index.js";
import { type AbortOptions, JobQueue, type Progress, Resource, systemClock } from "../core/index.js";
import type { Link } from "../link/index.js";
import { answers, type BridgeLogEntry, type PlayerPresence, playerOffline } from "./player-presence.js";
import { WatchedLine } from "./watched-line.js";

/** A line on which a bridge waits for a player by itself, and takes it back after each power cycle. @public */
export interface PlayerLine {
  /** Opens the line. It is called again whenever the line has gone. The bridge closes what it gives. */
  open(options: AbortOptions): Promise<Link>;
  /**
   * How to connect. `join`, `reset` and `timeoutMs` apply only to the first try. With `timeoutMs`, the bridge fails to
   * start unless a player comes in that time.
   */
  readonly connect?: ConnectPlayerOptions;
  /** How often an idle player is asked whether it is still there; every 2 seconds unless given. */
  readonly heartbeatMs?: number;
}

const HEARTBEAT_MS = 2000;
/** How long a stub has to begin answering a ping, in each try, before the line listens for a restart instead. */
const ANSWER_TRIES_MS = [150, 400];
/** A player that is heard this soon is connected before the bridge calls itself started. */
const GRACE_MS = 2000;
const RETRY_MS = 250;
const BOOT_BAUD_RATE = 9600;

const isLineGone = (error: unknown): boolean => isDiscwireError(error, "link-closed", "port-failed");
/** Troubles that plugging in, switching on or closing another program can end. Any other is a mistake in the set-up. */
const mayPass = (error: unknown): boolean =>
  isDiscwireError(error) && /^(port|link|line|player|stub|subset)-/.test(error.code);

export class PlayerKeeper extends Resource implements PlayerPresence {
  readonly #stop = new AbortController();
  readonly #jobs = new JobQueue();
  #running: Promise<void> | undefined;
  #start!: { resolve(): void; reject(error: unknown): void };
  #session: { readonly player: SerialPlayer; readonly line: WatchedLine; loss?: unknown } | undefined;
  /** Settles when the connection that is being made has succeeded or failed. */
  #connecting: Promise<unknown> | undefined;
  /** Ends the idle listening, for a job that wants the line. */
  #wake = new AbortController();
  #waitingJobs = 0;
  /** What has been logged since a player was last connected. A trouble that lasts is told only once. */
  readonly #logged = new Set<string>();

  constructor(
    private readonly source: PlayerLine,
    private readonly onLog: (entry: BridgeLogEntry) => void,
  ) {
    super();
  }

  /** Resolves once a player is connected, or none has been heard in time. It rejects for a mistake in the set-up. */
  start(signal?: AbortSignal): Promise<void> {
    const cancel = (): void => this.#start.reject(signal?.reason);
    return new Promise<void>((resolve, reject) => {
      signal?.throwIfAborted();
      signal?.addEventListener("abort", cancel);
      this.#start = { resolve, reject };
      this.#running = this.#run();
    }).finally(() => signal?.removeEventListener("abort", cancel));
  }

  async isPresent(): Promise<boolean> {
    return this.#session !== undefined && !this.#session.loss;
  }

  async use<Result>(
    job: (player: Player) => Promise<Result>,
    { signal, confirm }: AbortOptions & { readonly confirm?: boolean },
  ): Promise<Result> {
    await this.#connecting;
    this.#waitingJobs++;
    this.#wake.abort();
    try {
      return await this.#jobs.run(async () => {
        if (confirm) await this.#check();
        const session = this.#session;
        if (!session || session.loss) throw playerOffline(true);
        return await job(session.player).catch((error: unknown) => {
          if (isLineGone(error) || isDiscwireError(error, "stub-silent")) session.loss = error;
          throw error;
        });
      }, signal);
    } finally {
      this.#waitingJobs--;
    }
  }

  async close(): Promise<void> {
    this.#stop.abort();
    this.#wake.abort();
    await this.#running;
  }

  #log(code: string, message: string): void {
    if (!this.#logged.has(message)) this.onLog({ code, message });
    this.#logged.add(message);
  }

  /** Real time, since on a simulated line a failure takes none. */
  async #pause(ms: number, signal: AbortSignal = this.#stop.signal): Promise<void> {
    if (ms > 0) await systemClock.sleep(ms, signal).catch(() => {});
  }

  async #run(): Promise<void> {
    const { signal } = this.#stop;
    const { connect = {} } = this.source;
    const isRequired = connect.timeoutMs !== undefined;
    const grace = setTimeout(() => isRequired || this.#connecting || this.#start.resolve(), GRACE_MS);
    let link: Link | undefined;
    let line: WatchedLine | undefined;
    const usual = { ...connect, join: false, reset: false, timeoutMs: undefined };
    for (let next = connect; !signal.aborted; ) {
      const [options, isFirst] = [next, next === connect];
      next = usual;
      try {
        link ??= await this.source.open({ signal });
        line ??= new WatchedLine(link, connect.mister ? 115_200 : (connect.waitBaudRate ?? BOOT_BAUD_RATE));
        const { wasDownloaded } = await this.#connect(line, options);
        this.#start.resolve();
        await this.#watch();
        // A stub disc's banner may have gone unheard while the old stub was being asked after. Its stub then waits.
        if (!wasDownloaded && !line.hasRestarted) next = { ...usual, join: true, stubBaudRate: BOOT_BAUD_RATE };
      } catch (error) {
        if (signal.aborted) break;
        if (isFirst && (isRequired || !mayPass(error))) this.#start.reject(error);
        else this.#start.resolve();
        if (!isDiscwireError(error, "player-silent"))
          this.#log(isDiscwireError(error) ? error.code : "internal", messageOf(error));
        if (isLineGone(error)) {
          await link?.close().catch(() => {});
          link = line = undefined;
        }
        await this.#pause(RETRY_MS);
      }
    }
    clearTimeout(grace);
    this.#start.resolve();
    await this.#jobs.run(() => this.#leave(link));
  }

  async #leave(link: Link | undefined): Promise<void> {
    const session = this.#session;
    this.#session = undefined;
    try {
      if (session && !session.loss) await session.player.close();
    } finally {
      await link?.close();
    }
  }

  async #connect(line: WatchedLine, options: ConnectPlayerOptions): Promise<{ wasDownloaded: boolean }> {
    const { signal } = this.#stop;
    if (!options.join && !line.hasRestarted) {
      this.#log("player-waiting", `Waiting for a player on ${line.name}: switch it on, or start its stub disc.`);
    }
    let finish = (): void => {};
    const finished = new Promise<void>((resolve) => {
      finish = resolve;
    });
    // Once a player has been heard, calls wait for it and do not fail.
    if (options.join || line.hasRestarted) this.#connecting = finished;
    let wasDownloaded = false;
    const onProgress = (progress: Progress): void => {
      wasDownloaded ||= progress.phase === "download";
      if (progress.phase !== "wait") this.#connecting = finished;
    };
    try {
      const player = await connectPlayer(line, { ...options, signal, onProgress });
      const { model = "A player of an unknown model", cartridge } = await player.inspect({ signal });
      this.#session = { player, line };
      this.#logged.clear();
      const what = cartridge ? `${model} with a ${cartridge} cartridge` : model;
      this.#log("player-connected", `${what} is connected on ${line.name}, at ${player.baudRate} baud.`);
      return { wasDownloaded };
    } finally {
      this.#connecting = undefined;
      finish();
    }
  }

  /** Returns when the player is lost or the bridge stops. A lost player is sent nothing more, lest it be starting. */
  async #watch(): Promise<void> {
    const session = this.#session!;
    const { heartbeatMs = HEARTBEAT_MS } = this.source;
    while (!session.loss && !this.#stop.signal.aborted) {
      const began = systemClock.now();
      const wake = await this.#jobs.run(() => this.#idle(heartbeatMs));
      if (!session.loss) await this.#pause(began + heartbeatMs - systemClock.now(), wake);
    }
    if (!session.loss) return;
    this.#session = undefined;
    this.#log("player-lost", `The player on ${session.line.name} is lost. ${messageOf(session.loss)}`);
    this.#logged.add(messageOf(session.loss));
    if (isLineGone(session.loss)) throw session.loss;
  }

  /** Listens for a restart, and then asks after the player, unless a job comes first. Gives the signal of that job. */
  async #idle(ms: number): Promise<AbortSignal> {
    const session = this.#session!;
    this.#wake = new AbortController();
    const { signal } = this.#wake;
    if (this.#waitingJobs > 0 || this.#stop.signal.aborted) this.#wake.abort();
    try {
      if (!signal.aborted && !session.loss) await session.line.listen(ms, signal);
      if (!signal.aborted || session.line.hasRestarted) await this.#check();
    } catch (error) {
      if (!signal.aborted) session.loss = error;
    }
    return signal;
  }

  /** Marks the session as lost unless its player answers. */
  async #check(): Promise<void> {
    const session = this.#session;
    if (!session || session.loss) return;
    const { line, player } = session;
    for (const answerMs of ANSWER_TRIES_MS) {
      if (!line.hasRestarted && (await line.probing(answerMs, () => answers(player, {})))) return;
    }
    session.loss = new DiscwireError(
      "player-offline",
      line.hasRestarted ? "It has restarted." : "It has stopped answering.",
    );
  }
}
