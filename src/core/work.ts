import type { ErrorDetails } from "../../protocol/index.js";

/** How far a long call has come. @public */
export interface Progress {
  /** What is being done, as one lower-case word such as `read` or `verify`. */
  readonly phase: string;
  /** What it is being done to: a file, ROM or track. It may come from a disc, so show it as plain text. */
  readonly item?: string;
  /** How many units are finished. */
  readonly done: number;
  /** Absent when it is not known. */
  readonly total?: number;
  /** What `done` and `total` count. */
  readonly unit: "bytes" | "sectors" | "items";
}

/** Something that did not stop the work, but that a user should hear of. @public */
export interface Warning {
  /** A stable name, like an error's. */
  readonly code: string;
  /** What happened, in whole sentences. */
  readonly message: string;
  /** What to do about it, where an option would help. */
  readonly hint?: string;
  /** Facts for programs, like an error's. */
  readonly details?: ErrorDetails;
}

/** Options of any call that can wait. @public */
export interface AbortOptions {
  /** Stops the call, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** Options of any long call. @public */
export interface WorkOptions extends AbortOptions {
  /** Called as the work moves on. */
  readonly onProgress?: (progress: Progress) => void;
  /** Called for each thing that a user should hear of. */
  readonly onWarning?: (warning: Warning) => void;
}

/** Passes on only the first warning of each code. */
export function oncePerCode({ onWarning }: Pick<WorkOptions, "onWarning">): (warning: Warning) => void {
  const seen = new Set<string>();
  return (warning) => {
    if (!seen.has(warning.code)) onWarning?.(warning);
    seen.add(warning.code);
  };
}
