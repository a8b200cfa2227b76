import { overlap, type Span, samplesIn } from "../../disc/audio/index.js";
import { ctdbBounds, isListedAsAudio, listedTracks, type Toc } from "../../disc/index.js";

/** Ten sectors: the length of a row of parity, and of the disc's edges that are left out. */
export const STRIDE_SAMPLES = 5880;
/** Each 16-bit word of a row belongs to a column with parity of its own. */
export const COLUMNS = 2 * STRIDE_SAMPLES;
/** Shifted by up to this, the window still lies within the audio. */
export const CTDB_REACH = STRIDE_SAMPLES - 1;

/** What the CUETools database covers of a disc, in samples from LBA 0. */
export interface CtdbLayout {
  /** The audio without its edges: a whole number of rows. */
  readonly window: Span;
  readonly rows: number;
  /** Each audio track's part of the window. It is empty for a track that lies within an edge. */
  readonly tracks: readonly (Span & { readonly number: number })[];
}

/** Undefined for a disc that the database cannot hold. */
export function ctdbLayout(toc: Toc): CtdbLayout | undefined {
  const bounds = ctdbBounds(listedTracks(toc), toc.leadOut);
  if (!bounds) return undefined;
  const audio = samplesIn({ start: bounds[0]!, end: bounds.at(-1)! });
  const rows = Math.floor((audio.end - audio.start) / STRIDE_SAMPLES) - 2;
  if (rows < 1) return undefined;
  const window = { start: audio.start + STRIDE_SAMPLES, end: audio.start + (rows + 1) * STRIDE_SAMPLES };
  const tracks = toc.tracks.filter(isListedAsAudio).map(({ number }, slot) => ({
    number,
    ...overlap(samplesIn({ start: bounds[slot]!, end: bounds[slot + 1]! }), window),
  }));
  return { window, rows, tracks };
}
