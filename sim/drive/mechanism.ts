import { DiscwireError } from "../../protocol/index.js";
import { type ScsiSense, Senses } from "../../protocol/mmc/index.js";
import type { Clock } from "../../src/core/index.js";
import type { Disc } from "../../src/disc/index.js";
import type { SimulatedDriveOptions } from "./options.js";
import { Refusal } from "./refusal.js";

export type Medium = NonNullable<SimulatedDriveOptions["medium"]>;

const SPIN_UP_MS = 1500;
const MediaEventCode = { none: 0, inserted: 2, removed: 3 } as const;

/** The tray, the motor and what the drive has to tell the host about them. */
export class Mechanism {
  trayOpen = false;
  locked = false;
  /** Unit attentions, oldest first. A drive begins with the one for being switched on. */
  readonly attentions: ScsiSense[] = [Senses.reset];
  #disc: Disc | undefined;
  #medium: Medium | undefined;
  #readyAt = 0;
  #event: number = MediaEventCode.none;

  constructor(
    private readonly options: SimulatedDriveOptions,
    private readonly clock: Clock,
    private readonly onUnload: () => void,
  ) {
    this.#place(options.disc, options.medium);
  }

  /** What is loaded; nothing while the tray is open. */
  get medium(): Medium | undefined {
    return this.trayOpen ? undefined : this.#medium;
  }

  get spinningUp(): boolean {
    return this.clock.now() < this.#readyAt;
  }

  takeMediaEvent(): number {
    const event = this.#event;
    this.#event = MediaEventCode.none;
    return event;
  }

  /** What is in the drive, once it can be read. A blank has no `disc`. */
  ready(): { readonly medium: Medium; readonly disc: Disc | undefined } {
    const { medium } = this;
    if (medium === undefined) throw new Refusal(this.trayOpen ? Senses.noDiscTrayOpen : Senses.noDiscTrayClosed);
    if (this.#readyAt === Infinity) throw new Refusal(Senses.startNeeded);
    if (this.spinningUp) throw new Refusal(Senses.becomingReady);
    return { medium, disc: this.#disc };
  }

  recordedDisc(): Disc {
    const { disc } = this.ready();
    if (disc === undefined) throw new Refusal(Senses.invalidField);
    return disc;
  }

  stop(): void {
    this.#readyAt = Infinity;
    this.onUnload();
  }

  start(): void {
    this.#readyAt = Math.min(this.#readyAt, this.clock.now() + (this.options.spinUpMs ?? SPIN_UP_MS));
  }

  open(): void {
    if (this.locked) throw new Refusal(Senses.removalPrevented);
    if (this.medium) this.#event = MediaEventCode.removed;
    this.trayOpen = true;
    this.stop();
  }

  close(): void {
    const wasOpen = this.trayOpen;
    this.trayOpen = false;
    this.start();
    if (!wasOpen || !this.medium) return;
    this.#event = MediaEventCode.inserted;
    if (!this.attentions.includes(Senses.discChanged)) this.attentions.push(Senses.discChanged);
  }

  change(disc: Disc | undefined, medium: Medium | undefined): void {
    if (this.locked) throw new DiscwireError("tray-locked", "The simulated drive's tray is locked.");
    this.open();
    this.#place(disc, medium);
    this.close();
  }

  #place(disc: Disc | undefined, medium: Medium | undefined): void {
    const blank = medium?.startsWith("blank");
    this.#disc = blank ? undefined : disc;
    this.#medium = blank || disc ? (medium ?? "cd-rom") : undefined;
  }
}
