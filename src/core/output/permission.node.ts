import type { Stats } from "node:fs";
import { join } from "node:path";
import { DiscwireError } from "../../../protocol/index.js";
import type { Change } from "./journal.node.js";
import { checkIsFile, checkNotHeld, fileExists, fileIsInput, identityOf, stampOf } from "./places.node.js";

/** Options of any call that writes files. @public */
export interface WriteOptions {
  /** Replace a file that is already there. One that the job itself reads is never replaced. */
  readonly force?: boolean;
  /** Permission bits for the new file, where it must not be more open than one that it replaces. */
  readonly mode?: number;
  /** The paths of further files that must not be replaced, under any of their names. */
  readonly inputs?: readonly string[];
}

/** How one name may be taken, where that differs from the rest of its set. */
export interface Claim {
  /** The file that is there now is the job's own, so it may go without `force`. */
  readonly replace?: boolean;
  /** It may go even though it is an input: this is an edit in place, or the new set holds all that the old one did. */
  readonly losesNothing?: boolean;
}

/** Decides which of the files in a folder a job may replace or remove. */
export class Permission {
  readonly #inputs = new Set<string | undefined>();
  readonly #fromKilledRun: ReadonlyMap<string, string | undefined>;

  /** `unreported` is what a run of this job put in place just before it was killed. To its user, that run failed. */
  constructor(
    private readonly folder: string,
    private readonly options: WriteOptions,
    unreported: readonly Change[],
  ) {
    this.#fromKilledRun = new Map(unreported.map(({ name, after }) => [name, after]));
    this.protect(options.inputs ?? []);
  }

  protect(inputs: readonly string[]): void {
    for (const path of inputs) this.#inputs.add(identityOf(path));
    this.#inputs.delete(undefined);
  }

  isInput(name: string): boolean {
    return this.#inputs.size > 0 && this.#inputs.has(identityOf(join(this.folder, name)));
  }

  /** Rejects unless `existing`, the file now called `name`, may go. */
  check(name: string, existing: Stats, claim: Claim): void {
    const path = join(this.folder, name);
    checkIsFile(path, existing);
    if (!claim.losesNothing && this.isInput(name)) throw fileIsInput(path);
    const isOwn = claim.replace || this.#fromKilledRun.get(name) === stampOf(existing);
    if (!isOwn && !this.options.force) throw fileExists(path);
    checkNotHeld(path);
  }

  /** Like `check`, at the end of the job. Leave to replace was given for the file as it was then, stamped `claimed`. */
  checkAgain(name: string, existing: Stats, claim: Claim, claimed: string | undefined): void {
    if ((claim.replace || claim.losesNothing) && stampOf(existing) !== claimed) {
      const path = join(this.folder, name);
      throw new DiscwireError("file-changed", `Another program wrote ${path} meanwhile, so it was left alone.`, {
        hint: "Close that program, then try again.",
        details: { path },
      });
    }
    this.check(name, existing, claim);
  }
}
