import { hex } from "../../protocol/index.js";
import type { Device, Size } from "../m68k/memory-map.js";
import type { PlayerReadings } from "./readings.js";

const SMALL_CHIP_BYTES = 0x2000;
const LARGE_CHIP_BYTES = 0x8000;
const CLOCK_BYTES = 8;
/** This many writes with no read between them can unlock a DS1216's clock. */
const KEY_WRITES = 64;
const INTERFERING_BYTE = 0xc5;

/** The NVRAM as the processor sees it: a byte at each even address. The 8 KiB chip ends in its clock. */
export class NvramChip implements Device {
  readonly bytes: Uint8Array;
  /** Set by a write from the processor, and cleared by the file system once it has looked. */
  isChanged = false;
  #inUserState = true;
  #writesInARow = 0;
  #interferes: boolean;

  constructor(
    readonly address: number,
    capacity: number,
    private readonly readings: PlayerReadings,
    /** A flat battery blocks writes, and nothing says so. */
    private readonly isBatteryFlat: boolean,
    private readonly violation: (text: string) => void,
  ) {
    this.bytes = new Uint8Array(capacity < SMALL_CHIP_BYTES ? SMALL_CHIP_BYTES : LARGE_CHIP_BYTES).fill(0xff);
    this.#interferes = readings.clockCode === "interferes" && this.bytes.length === LARGE_CHIP_BYTES;
  }

  asSystem<Result>(access: () => Result): Result {
    this.#inUserState = false;
    try {
      return access();
    } finally {
      this.#inUserState = true;
    }
  }

  read(address: number, size: Size): number | undefined {
    if (this.#isBarred()) return undefined;
    const offset = this.#offsetOf(address, size);
    this.#writesInARow = 0;
    if (offset !== 0 || !this.#interferes) return this.bytes[offset] ?? 0;
    this.#interferes = false;
    return INTERFERING_BYTE;
  }

  write(address: number, size: Size, value: number): boolean {
    if (this.#isBarred()) return false;
    const offset = this.#offsetOf(address, size);
    const isSmall = this.bytes.length === SMALL_CHIP_BYTES;
    if (isSmall ? offset >= SMALL_CHIP_BYTES - CLOCK_BYTES : ++this.#writesInARow >= KEY_WRITES)
      this.violation(`the clock may have been set at ${hex(address, 6)}`);
    if (offset < 0 || this.isBatteryFlat) return true;
    this.bytes[offset] = value;
    this.isChanged = true;
    return true;
  }

  #isBarred(): boolean {
    return this.#inUserState && this.readings.nvramAccess === "system-state";
  }

  #offsetOf(address: number, size: Size): number {
    if (size === 1 && address % 2 === 0) return (address - this.address) / 2;
    this.violation(`the NVRAM's odd half was touched at ${hex(address, 6)}`);
    return -1;
  }
}
