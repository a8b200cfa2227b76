import { type Disc, LBA_OFFSET, SECTORS_PER_SECOND } from "../../src/disc/index.js";
import { buildDisc, type TrackPlan } from "../disc/build-disc.js";
import { buildPceDataTrack, type PceTrackSpec } from "./build-track.js";

/** A disc for {@link buildPceDisc}. @public */
export interface PceDiscSpec extends PceTrackSpec {
  /** Tracks 3 and up: each is 16-bit little-endian stereo PCM, or a number of seconds of noise. */
  readonly audio?: readonly (Uint8Array | number)[];
}

const WARNING_SECONDS = 4;
const DATA_PREGAP = 225;

/** A PC Engine disc in the usual order: a short audio track, the data track, then the music. @public */
export function buildPceDisc(spec: PceDiscSpec): Disc {
  const audio = (content: Uint8Array | number, pregap = 0): TrackPlan => ({
    type: "audio",
    pregap,
    ...(typeof content === "number" ? { sectors: Math.ceil(content * SECTORS_PER_SECOND) } : { data: content }),
  });
  const music = (spec.audio ?? []).map((content, index) => audio(content, index === 0 ? LBA_OFFSET : 0));
  const data: TrackPlan = { type: "mode1", pregap: DATA_PREGAP, data: buildPceDataTrack(spec) };
  return buildDisc({ name: "PC Engine disc", tracks: [audio(WARNING_SECONDS), data, ...music] });
}
