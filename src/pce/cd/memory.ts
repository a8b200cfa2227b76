import { checkInteger, DiscwireError, hex } from "../../../protocol/index.js";

/** A place in banked memory, as HuC's far pointer gives it. @public */
export interface PceFarPointer {
  /** The number of an 8 KB bank. */
  readonly bank: number;
  /** Only the low 13 bits count, so a CPU address will do. */
  readonly offset?: number;
}

export const BANK_BYTES = 0x2000;
export const CD_RAM_BANK = 0x80;
const SUPER_CD_RAM_BANK = 0x68;
export const WORK_RAM_BANK = 0xf8;
const END_OF_CD_RAM_BANK = 0x88;
const VRAM_WORDS = 0x8000;

/** The console's RAM and video RAM, where loads from the disc land. @public */
export class PceMemory {
  /** 64 KB: 32K words, low byte first. */
  readonly vram: Uint8Array = new Uint8Array(2 * VRAM_WORDS);
  /** The lowest bank of CD RAM: 0x68 with a Super System Card, otherwise 0x80. */
  readonly firstBank: number;
  readonly #workRam = new Uint8Array(BANK_BYTES);
  readonly #cdRam: Uint8Array;

  constructor({ superCd = true }: { readonly superCd?: boolean } = {}) {
    this.firstBank = superCd ? SUPER_CD_RAM_BANK : CD_RAM_BANK;
    this.#cdRam = new Uint8Array((END_OF_CD_RAM_BANK - this.firstBank) * BANK_BYTES);
  }

  /** The bytes of RAM from `pointer` on, across consecutive banks; 0 where there is none. */
  room(pointer: PceFarPointer): number {
    return this.#from(pointer).length;
  }

  /** The memory itself, not a copy. It may span banks; outside RAM it is `bad-argument`. */
  view(pointer: PceFarPointer, length: number = BANK_BYTES): Uint8Array {
    const ram = this.#from(pointer);
    if (checkInteger("A length", length, 0, Number.MAX_SAFE_INTEGER) <= ram.length) return ram.subarray(0, length);
    throw new DiscwireError("bad-argument", `${length} bytes from bank 0x${hex(pointer.bank, 2)} do not lie in RAM.`, {
      hint: `RAM is banks 0x${hex(this.firstBank, 2)} to 0x87, and 0xf8.`,
    });
  }

  /** `length` bytes of video RAM itself, from a word address. */
  vramView(wordAddress: number, length: number): Uint8Array {
    const start = 2 * checkInteger("A VRAM address", wordAddress, 0, VRAM_WORDS - 1);
    return this.vram.subarray(start, start + checkInteger("The byte count", length, 0, this.vram.length - start));
  }

  #from({ bank, offset = 0 }: PceFarPointer): Uint8Array {
    const inBank = checkInteger("An offset", offset, 0, 0xffff) % BANK_BYTES;
    if (checkInteger("A bank", bank, 0, 0xff) === WORK_RAM_BANK) return this.#workRam.subarray(inBank);
    return bank < this.firstBank
      ? new Uint8Array(0)
      : this.#cdRam.subarray((bank - this.firstBank) * BANK_BYTES + inBank);
  }
}
