import { DiscwireError } from "../../protocol/index.js";
import type { PlayPosition } from "../../protocol/mmc/index.js";
import type { AbortOptions, WorkOptions } from "../core/index.js";
import { type Toc, type Track, trackEnd } from "../disc/index.js";
import type { Drive } from "./drive.js";

/** Options of {@link playTracks}. @public */
export interface PlayTracksOptions extends WorkOptions {
  /** The number of the first track; the first audio track by default. */
  readonly from?: number;
  /** The number of the last track; by default, playing goes on to where the audio ends. */
  readonly to?: number;
}

/** Options of {@link followPlay}. @public */
export interface FollowPlayOptions extends AbortOptions {
  /** Hears the position twice a second. */
  readonly onPosition?: (position: PlayPosition) => void;
}

const POLL_MS = 500;

function chooseTracks({ tracks }: Toc, { from, to }: PlayTracksOptions): [first: Track, last: Track] {
  const audio = tracks.filter(({ type }) => type === "audio");
  if (audio[0] === undefined) throw new DiscwireError("no-audio", "The disc has no audio tracks.");
  const pick = (number: number): Track => {
    const found = audio.find((candidate) => candidate.number === number);
    if (found) return found;
    throw new DiscwireError("track-missing", `The disc has no audio track ${number}.`, {
      hint: `Its audio tracks are ${audio.map((each) => each.number).join(", ")}.`,
    });
  };
  const first = pick(from ?? audio[0].number);
  const later = tracks.slice(tracks.indexOf(first));
  const end = later.findIndex(({ type, session }) => type !== "audio" || session !== first.session);
  const run = end < 0 ? later : later.slice(0, end);
  if (to === undefined) return [first, run.at(-1)!];
  if (run.includes(pick(to))) return [first, pick(to)];
  throw new DiscwireError("usage", `Tracks ${first.number} to ${to} are not one stretch of audio.`);
}

/** Starts to play audio tracks through the drive's own outputs. The drive plays on by itself. @public */
export async function playTracks(drive: Drive, options: PlayTracksOptions = {}): Promise<void> {
  // An opened disc knows where the pregap of a data track begins, which must not be played.
  const [first, last] = chooseTracks((await drive.openDisc(options)).toc, options);
  await drive.audio.play(first.start, trackEnd(last) - first.start, options);
}

/** Waits until the drive is no longer playing, and gives its last position. An abort stops the playing. @public */
export async function followPlay(drive: Drive, { signal, onPosition }: FollowPlayOptions = {}): Promise<PlayPosition> {
  try {
    for (;;) {
      const position = await drive.audio.position({ signal });
      if (position.state !== "playing") return position;
      onPosition?.(position);
      await drive.clock.sleep(POLL_MS, signal);
    }
  } finally {
    if (signal?.aborted) await drive.audio.stop();
  }
}
