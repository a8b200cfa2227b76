// Finds out which reading of each uncertain fact a player shows. It only reads, and makes calls that change nothing.
import type { WorkOptions } from "../../core/index.js";
import type { PlayerInfo } from "../inspect.js";
import { ifOffered } from "../os9-calls.js";
import type { SerialPlayer } from "../serial-player.js";
import type { Session } from "../session.js";
import { FILE_PROBES } from "./file-probes.js";
import { LINE_PROBES } from "./line-probes.js";
import { SYSTEM_PROBES } from "./system-probes.js";

/** What a player showed of one uncertain fact. @public */
export interface PlayerFinding {
  /** The fact, by the name of the simulated player's reading. */
  readonly name: string;
  /** The reading that the player showed. Absent where it could not be told. */
  readonly value?: string;
  /** What was seen or measured. */
  readonly detail?: string;
}

export type Seen = Omit<PlayerFinding, "name">;
export type Probes = Readonly<Record<string, (session: Session, info: PlayerInfo) => Promise<Seen>>>;

/** Tries each uncertain fact on a player, without changing it. @public */
export function surveyPlayer(player: SerialPlayer, options: WorkOptions = {}): Promise<PlayerFinding[]> {
  return player.withSession(options, async (session, info) => {
    const probes = Object.entries({ ...LINE_PROBES, ...SYSTEM_PROBES, ...FILE_PROBES });
    const findings: PlayerFinding[] = [];
    for (const [name, probe] of probes) {
      options.onProgress?.({ phase: "survey", item: name, done: findings.length, total: probes.length, unit: "items" });
      findings.push({ name, ...((await ifOffered(probe(session, info))) ?? { detail: "the player refused a call" }) });
    }
    return findings;
  });
}
