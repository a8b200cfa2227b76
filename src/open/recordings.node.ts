// Loaded only when a name or an option asks for it. It joins recordings to the devices that are simulated from them.
import { copyDrive, copyPlayer } from "../../sim/recorded/index.js";
import type { Link } from "../link/index.js";
import type { ScsiTransport } from "../mmc/index.js";
import { playLink, playTransport, type ReplayOptions } from "../recording/index.node.js";

export { recordLink, recordTransport } from "../recording/index.node.js";

/**
 * A link that plays a recording back, at once. If the host does anything else than it did then, a recording of this
 * version fails with `recording-diverged`. One of another version goes on as a simulated player that holds what the
 * recording shows, and fails with `recording-lacks` for the rest.
 * @public
 */
export function replayLink(path: string, options: ReplayOptions = {}): Promise<Link> {
  return playLink(path, copyPlayer, options);
}

/** A transport that plays a drive's recording back, as {@link replayLink} does a player's. @public */
export function replayTransport(path: string, options: ReplayOptions = {}): Promise<ScsiTransport> {
  return playTransport(path, copyDrive, options);
}
