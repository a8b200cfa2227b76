import type { AbortOptions, Warning } from "../../core/index.js";
import { type OpenDiscFileOptions, openDiscFile } from "../images/open.node.js";
import { examineDisc } from "../verify/examine.js";
import type { Examination } from "../verify/results.js";
import { type DiscFailure, failureOf } from "./discs.node.js";

/** What is the same for every disc of a collection. It is plain data, so a thread can be given it. */
export interface ExamineSettings {
  readonly opening: OpenDiscFileOptions;
  readonly datSizes: Uint32Array | undefined;
}

export type Outcome = { readonly warnings: readonly Warning[] } & (
  | { readonly examination: Examination }
  | { readonly failure: DiscFailure }
);

/** It rejects only when it is aborted. */
export async function examineFile(
  path: string,
  settings: ExamineSettings,
  { signal }: AbortOptions = {},
): Promise<Outcome> {
  const warnings: Warning[] = [];
  const work = { signal, onWarning: ({ code, message, hint }: Warning) => void warnings.push({ code, message, hint }) };
  try {
    await using disc = await openDiscFile(path, { ...settings.opening, ...work });
    return { warnings, examination: await examineDisc(disc, { ...work, datSizes: settings.datSizes }) };
  } catch (error) {
    signal?.throwIfAborted();
    return { warnings, failure: failureOf(error) };
  }
}
