import type { SaveTarget } from "../../pce/index.js";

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
