import { DiscwireError } from "../../protocol/index.js";
import type { Player } from "../cdi/index.js";
import { type AbortOptions, type Closable, closable } from "../core/index.js";

/** Something that happened to a bridge's devices. @public */
export interface BridgeLogEntry {
  /** A stable name: `player-connected`, `player-lost`, `player-waiting`, or the code of an error that was got over. */
  readonly code: string;
  /** What happened, in whole sentences. It may quote a device, so show it as plain text. */
  readonly message: string;
}

/** A player that may be switched off at any time. */
export interface PlayerPresence extends Closable {
  /** Whether it answered when it was last asked. This does not wait for a job that is running. */
  isPresent(options: AbortOptions): Promise<boolean>;
  /** Runs a job on the player, or rejects with `player-offline`. With `confirm`, the player must first answer. */
  use<Result>(
    job: (player: Player) => Promise<Result>,
    options: AbortOptions & { readonly confirm?: boolean },
  ): Promise<Result>;
}

export function playerOffline(isAwaited: boolean): DiscwireError {
  return new DiscwireError("player-offline", "The bridge's player is switched off or does not answer.", {
    hint: isAwaited
      ? "Switch the player off and on. The bridge takes it back as it starts."
      : "Connect to the player again, and start a new bridge with it.",
  });
}

/** A player that cannot be asked counts as there, and so does a recording, which has no answer to spare. */
export async function answers(player: Player, options: AbortOptions): Promise<boolean> {
  const { ping, link } = player as { ping?(options: AbortOptions): Promise<boolean>; link?: object };
  if (!ping || (link && "sourceFiles" in link)) return true;
  try {
    return await ping.call(player, options);
  } catch (error) {
    if (error instanceof DiscwireError) return false;
    throw error;
  }
}

/** A player that the caller connected. The bridge cannot connect it again, and asks after it only when a client does. */
export function givenPlayer(player: Player, log: (entry: BridgeLogEntry) => void): PlayerPresence {
  let wasPresent = true;
  let jobs = 0;
  const check = async (options: AbortOptions): Promise<boolean> => {
    const isPresent = await answers(player, options);
    if (isPresent && !wasPresent) log({ code: "player-connected", message: "The player answers again." });
    if (!isPresent && wasPresent) log({ code: "player-lost", message: "The player has stopped answering." });
    wasPresent = isPresent;
    return isPresent;
  };
  return {
    ...closable(),
    isPresent: async (options) => (jobs > 0 ? wasPresent : await check(options)),
    async use(job, { signal, confirm }) {
      jobs++;
      try {
        if ((confirm || !wasPresent) && !(await check({ signal }))) throw playerOffline(false);
        return await job(player);
      } finally {
        jobs--;
      }
    },
  };
}
