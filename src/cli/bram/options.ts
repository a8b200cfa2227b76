import type { WorkOptions } from "../../core/index.js";
import type { SaveTarget } from "../../pce/index.js";
import type { Cli } from "../cli.js";

/** The options of all `bram` commands; each command declares those that it takes. */
export interface BramOptions {
  readonly json?: boolean;
  readonly force?: boolean;
  readonly backup?: boolean;
  readonly id?: number;
  readonly data?: boolean;
  readonly allowDamaged?: boolean;
  readonly out?: string;
  readonly to?: SaveTarget;
  readonly prefer?: "first" | "last";
  readonly checksums?: boolean;
  readonly dropBroken?: boolean;
  readonly dryRun?: boolean;
}

/** The flags under the names that the library's jobs give them. */
export function jobOptions(cli: Cli, flags: BramOptions): BramOptions & WorkOptions & { readonly target?: SaveTarget } {
  return { ...flags, ...cli.work, target: flags.to };
}
