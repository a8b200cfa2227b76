import type { CopyMemory } from "./copy-memory.js";
import type { CopySystem } from "./copy-system.js";
import type { PlayerFacts } from "./facts.js";

/** What both kinds of stub answer from. */
export interface CopyParts {
  readonly facts: PlayerFacts;
  readonly memory: CopyMemory;
  readonly system: CopySystem;
}

/** The fastest rate up to `wanted` at which the recorded stub answered, or 0. */
export function chooseBaudRate({ baudRates }: PlayerFacts, wanted: number): number {
  return [...baudRates].reduce((best, rate) => (rate <= wanted ? Math.max(best, rate) : best), 0);
}
