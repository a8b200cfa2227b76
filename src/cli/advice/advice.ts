import type { ErrorDetails } from "../../../protocol/index.js";

/** An error or a warning. */
export interface Trouble {
  readonly code: string;
  readonly hint?: string;
  readonly details?: ErrorDetails;
}

/**
 * What the command line says in place of a library's hint, which names options and not flags, by the code of an error
 * or a warning. A function gives undefined to leave the case to the next table, and in the end to the library.
 */
export type Advice = Readonly<Record<string, string | ((details: ErrorDetails) => string | undefined)>>;

export function adviceFor({ code, hint, details = {} }: Trouble, tables: readonly Advice[]): string | undefined {
  for (const table of tables) {
    const entry = Object.hasOwn(table, code) ? table[code] : undefined;
    const advice = typeof entry === "function" ? entry(details) : entry;
    if (advice !== undefined) return advice;
  }
  return hint;
}
