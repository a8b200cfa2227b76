import type { BackupRam } from "./backup-ram.js";
import { LARGEST_BRAM } from "./layout.js";

const OPEN_BUS = 0xff;

/** Backup RAM as the console's CPU sees it: an 8 KB window that wraps, with 0xFF wherever nothing answers. */
export class BramWindow {
  locked = true;

  constructor(private readonly ram: BackupRam | undefined) {}

  /** The bytes of memory that are really there. */
  get size(): number {
    return this.ram?.bytes.length ?? 0;
  }

  peek(address: number): number {
    return (this.locked ? undefined : this.ram?.bytes[address & (LARGEST_BRAM - 1)]) ?? OPEN_BUS;
  }

  poke(address: number, value: number): void {
    const offset = address & (LARGEST_BRAM - 1);
    if (this.ram && !this.locked && offset < this.size) this.ram.bytes[offset] = value;
  }

  word(address: number): number {
    return this.peek(address) | (this.peek(address + 1) << 8);
  }

  setWord(address: number, value: number): void {
    this.write(address, [value & 0xff, value >> 8]);
  }

  read(address: number, length: number): Uint8Array {
    return Uint8Array.from({ length }, (_, index) => this.peek(address + index));
  }

  write(address: number, bytes: ArrayLike<number>): void {
    for (let index = 0; index < bytes.length; index++) this.poke(address + index, bytes[index]!);
  }
}
