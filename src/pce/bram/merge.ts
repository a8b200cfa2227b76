import { concatBytes, DiscwireError, equalBytes } from "../../../protocol/index.js";
import { type BackupRam, type BramReadOptions, notEnoughRoom } from "./backup-ram.js";
import type { BramEntry } from "./inspect.js";
import { endChain, FIRST_ENTRY_AT, TERMINATOR_BYTES } from "./layout.js";

/** How a merge settles differences. @public */
export interface BramMergeOptions extends BramReadOptions {
  /** Which of two different saves with one id and name stays. Without it, such a pair is `bram-conflict`. */
  readonly prefer?: "first" | "last";
}

/** What a merge did with one save of one source. @public */
export interface BramMergeStep {
  /** The source's place in the list, from 0. */
  readonly source: number;
  /** The two bytes before the save's name, as a word. */
  readonly id: number;
  /** The save's name, without its padding. */
  readonly name: string;
  /** `same`: it was there already. `skipped`: it lost a conflict, or is a duplicate that its own file hides. */
  readonly action: "added" | "replaced" | "same" | "skipped";
}

interface Save {
  readonly entry: BramEntry;
  readonly bytes: Uint8Array;
}

function savesOf(ram: BackupRam): Save[] {
  ram.assertEditable();
  return ram.list().map((entry) => ({ entry, bytes: ram.exportEntry(entry, { allowDamaged: true }) }));
}

function indexOfKey(saves: readonly Save[], { id, name }: BramEntry): number {
  return saves.findIndex(({ entry }) => entry.id === id && entry.name === name);
}

function decide(kept: Save | undefined, offered: Save, { prefer }: BramMergeOptions): BramMergeStep["action"] {
  if (!kept) return "added";
  if (equalBytes(kept.bytes, offered.bytes)) return "same";
  if (kept.entry.checksumOk && !offered.entry.checksumOk) return "skipped";
  if (prefer) return prefer === "last" ? "replaced" : "skipped";
  throw new DiscwireError("bram-conflict", `There are two different saves named "${offered.entry.name}".`, {
    hint: "Set `prefer` to say which one stays.",
    details: { name: offered.entry.name },
  });
}

/**
 * Adds the saves of `sources` to `target`: all of them or, on an error, none. A damaged save never replaces a sound one.
 * @public
 */
export function mergeBackupRam(
  target: BackupRam,
  sources: readonly BackupRam[],
  options: BramMergeOptions = {},
): BramMergeStep[] {
  const merged = savesOf(target);
  const steps = sources.flatMap((ram, source) =>
    savesOf(ram).map((offered, position, saves): BramMergeStep => {
      const index = indexOfKey(merged, offered.entry);
      const action = indexOfKey(saves, offered.entry) < position ? "skipped" : decide(merged[index], offered, options);
      if (action === "added" || action === "replaced") {
        merged[index < 0 ? merged.length : index] = { ...offered, bytes: ram.exportEntry(offered.entry, options) };
      }
      return { source, id: offered.entry.id, name: offered.entry.name, action };
    }),
  );
  const chain = concatBytes(merged.map(({ bytes }) => bytes));
  const missing = FIRST_ENTRY_AT + chain.length + TERMINATOR_BYTES - target.capacity;
  if (missing > 0) throw notEnoughRoom("all the saves", missing);
  target.bytes.set(chain, FIRST_ENTRY_AT);
  endChain(target.bytes, FIRST_ENTRY_AT + chain.length);
  return steps;
}
