// Decides whether a dump is verified, and whether it may have the name of a good one.
import type { CheckedModule, Os9Module } from "./module.js";

export interface DumpEvidence {
  /** Whether the bytes passed an end-to-end check; undefined if none was made, as was asked. */
  readonly passed: boolean | undefined;
  readonly address: number;
  /** The modules in the dump, by offset. */
  readonly found: readonly Pick<CheckedModule, "address" | "crcOk">[];
  /** The modules that the player accepted, by address. */
  readonly accepted: readonly Pick<Os9Module, "address">[];
}

/** How a dump fared in its checks. @public */
export interface DumpVerdict {
  /** The bytes passed an end-to-end check, and each module that the player had accepted has a good CRC in them. */
  readonly verified: boolean;
  /** One of those checks was made and failed. A dump that is unverified without this was read once, as was asked. */
  readonly checkFailed?: boolean;
}

export function judgeDump({ passed, address, found, accepted }: DumpEvidence): DumpVerdict {
  const damaged = found.filter(({ crcOk }) => !crcOk).map((module) => address + module.address);
  const checkFailed = passed === false || accepted.some((module) => damaged.includes(module.address));
  return { verified: passed === true && !checkFailed, ...(checkFailed && { checkFailed }) };
}

/** A player behind a bridge does not say whether a check failed, so the modules are looked at too. */
export function isTrusted(
  dump: DumpVerdict & { readonly report: { readonly modules: DumpEvidence["found"] } },
  { singleRead }: { readonly singleRead?: boolean },
): boolean {
  return dump.verified || (singleRead === true && !dump.checkFailed && dump.report.modules.every(({ crcOk }) => crcOk));
}
