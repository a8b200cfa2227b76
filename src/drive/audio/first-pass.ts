import { bytesOf, lengthOf, overlap, SAMPLE_BYTES, type Span, samplesIn } from "../../disc/audio/index.js";
import { endOf, isFlat, type Run, type Take } from "./runs.js";

const spanOf = (take: Take): Span => ({ start: take.start, end: endOf(take) });

/** What each take of a pass holds of some samples, as the drive placed them. */
function* partsOf(pass: readonly Run[], span: Span): Generator<Span & { readonly samples: Int32Array }> {
  for (const take of pass.flatMap(({ takes }) => takes)) {
    const { start, end } = overlap(spanOf(take), span);
    if (start < end) yield { start, end, samples: take.samples.subarray(start - take.start, end - take.start) };
  }
}

/** The samples of one pass, with silence where the drive gave none. */
export function* contentsOf(pass: readonly Run[], span: Span): Generator<Uint8Array> {
  let at = span.start;
  for (const { start, end, samples } of partsOf(pass, span)) {
    if (start > at) yield new Uint8Array((start - at) * SAMPLE_BYTES);
    yield bytesOf(samples);
    at = end;
  }
  if (at < span.end) yield new Uint8Array((span.end - at) * SAMPLE_BYTES);
}

export const holdsSound = (pass: readonly Run[], span: Span): boolean =>
  [...partsOf(pass, span)].some(({ samples }) => !isFlat(samples));

/** The takes of a pass that reach into `sectors`. */
export function within(pass: readonly Run[], sectors: Span): Run[] {
  return pass.flatMap((run) => {
    const takes = run.takes.filter((take) => lengthOf(overlap(spanOf(take), samplesIn(sectors))) > 0);
    return takes.length > 0 ? [{ ...run, takes, hasLanded: run.hasLanded && takes[0] === run.takes[0] }] : [];
  });
}
