import { equalBytes } from "../../../protocol/index.js";
import { checkSector, hasAddress, hasSync, type Lba, repairSector } from "../../disc/index.js";

/** Why a sector cannot be trusted. `unconfirmed` has no checksum, and no two reads of it agreed. @public */
export type SectorFlaw = "unreadable" | "damaged" | "unconfirmed";

const KEPT_READS = 5;

/** Each byte as most of the reads have it. */
function vote(reads: readonly Uint8Array[]): Uint8Array {
  return reads[0]!.map((byte, at) => {
    const votes = (value: number): number => reads.reduce((sum, read) => sum + Number(read[at] === value), 0);
    return reads.reduce((best, read) => (votes(read[at]!) > votes(best) ? read[at]! : best), byte);
  });
}

/** The evidence about one data sector, and the best bytes so far. */
export class DataVerdict {
  state: "good" | "repaired" | "audio" | SectorFlaw = "unreadable";
  #reads: Uint8Array[] = [];

  /** `best` is the sector's place in the result. */
  constructor(
    readonly address: Lba,
    private readonly best: Uint8Array,
  ) {}

  get flaw(): SectorFlaw | undefined {
    return this.state === "good" || this.state === "repaired" || this.state === "audio" ? undefined : this.state;
  }

  /** Weighs one more read. `fresh` says that it cannot have come from the drive's cache. */
  add(sector: Uint8Array, fresh: boolean): void {
    if (this.#judge(sector, "good", fresh)) return;
    this.#reads = [...this.#reads.slice(1 - KEPT_READS), sector];
    if (this.#reads.length >= 3) this.#judge(vote(this.#reads), "repaired", false);
  }

  /** True if there is nothing more to learn from this read. */
  #judge(sector: Uint8Array, ifSound: "good" | "repaired", mayConfirm: boolean): boolean {
    const verdict = checkSector(sector);
    // The address is not given to the repair: Mode 2's checksum would not notice another sector being relabelled.
    const sound = verdict === "ok" || verdict === "unprotected" ? sector : repairSector(sector);
    if (sound === undefined) {
      if (this.state === "unreadable" && (!hasSync(sector) || hasAddress(sector, this.address)))
        this.#keep(sector, "damaged");
      return false;
    }
    if (!hasAddress(sound, this.address)) return true;
    if (verdict !== "unprotected") return this.#keep(sound, sound === sector ? ifSound : "repaired");
    if (mayConfirm && this.#reads.some((read) => equalBytes(read, sector))) return this.#keep(sector, "good");
    this.#keep(sector, "unconfirmed");
    return false;
  }

  #keep(sector: Uint8Array, state: DataVerdict["state"]): true {
    this.best.set(sector);
    this.state = state;
    return true;
  }
}
