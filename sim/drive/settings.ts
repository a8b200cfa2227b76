import { bigEndian, concatBytes, u8, u16be, u24be } from "../../protocol/index.js";
import {
  ALL_PAGES,
  type ModeCommandSize,
  ModePageCode,
  PageControl,
  Senses,
  SINGLE_SPEED,
} from "../../protocol/mmc/index.js";
import { DATA_SECTOR_BYTES, RAW_SECTOR_BYTES } from "../../src/disc/index.js";
import type { SimulatedDriveOptions } from "./options.js";
import { Refusal } from "./refusal.js";
import { withLength } from "./toc-replies.js";

const TOP_SPEED = 16;
const BLOCK_SIZES = [DATA_SECTOR_BYTES, 2336, 2340, RAW_SECTOR_BYTES];
const NO_BLOCK_DESCRIPTOR = 0x08;
/** The bodies of the pages that a host may change, as they are at power-on. */
const DEFAULT_PAGES: readonly (readonly [code: number, body: readonly number[]])[] = [
  [ModePageCode.errorRecovery, [0, 5, 0, 0, 0, 0]],
  [ModePageCode.cdParameters, [0, 0, 0, 60, 0, 75]],
  [ModePageCode.audio, [4, 0, 0, 0, 0, 75, 1, 255, 2, 255, 0, 0, 0, 0]],
];

/** What a host can set: speed, block size and mode pages. */
export class Settings {
  blockSize: number = DATA_SECTOR_BYTES;
  speed: number;
  readonly #topSpeed: number;
  readonly #pages = new Map(DEFAULT_PAGES);

  constructor(private readonly options: SimulatedDriveOptions) {
    this.speed = this.#topSpeed = options.speed ?? TOP_SPEED;
  }

  setSpeed(kilobytesPerSecond: number): void {
    this.speed = Math.min(this.#topSpeed, Math.max(1, Math.round(kilobytesPerSecond / SINGLE_SPEED)));
  }

  sense(cdb: Uint8Array, size: ModeCommandSize, locked: boolean): Uint8Array {
    const [control, wanted] = [cdb[2]! >> 6, cdb[2]! & ALL_PAGES];
    const all = [
      ...(control === PageControl.current ? this.#pages : DEFAULT_PAGES),
      [ModePageCode.capabilities, this.#capabilities(locked)] as const,
    ];
    const pages = all
      .filter(([code]) => wanted === code || wanted === ALL_PAGES)
      .map(([code, body]) => [
        code,
        body.length,
        ...(control === PageControl.changeable ? body.map(() => (this.#pages.has(code) ? 0xff : 0)) : body),
      ]);
    if (pages.length === 0) throw new Refusal(Senses.invalidField);
    const descriptor = cdb[1]! & NO_BLOCK_DESCRIPTOR ? [] : bigEndian(this.blockSize, 8);
    return withLength([bigEndian(descriptor.length, size === 6 ? 3 : 6), descriptor, ...pages], size === 6 ? 1 : 2);
  }

  select(list: Uint8Array, size: ModeCommandSize): void {
    const header = size === 6 ? 4 : 8;
    if (list.length < header) throw new Refusal(Senses.parameterListLength);
    const descriptorBytes = size === 6 ? u8(list, 3) : u16be(list, 6);
    if (![0, 8].includes(descriptorBytes) || list.length < header + descriptorBytes)
      throw new Refusal(Senses.parameterListLength);
    const blockSize = descriptorBytes > 0 ? u24be(list, header + 5) : this.blockSize;
    if (!BLOCK_SIZES.includes(blockSize)) throw new Refusal(Senses.invalidParameter);
    for (let at = header + descriptorBytes; at < list.length; at += 2 + list[at + 1]!) {
      const body = [...list.subarray(at + 2, at + 2 + (list[at + 1] ?? 0))];
      if (this.#pages.get(list[at]!)?.length !== body.length) throw new Refusal(Senses.invalidParameter);
      this.#pages.set(list[at]!, body);
    }
    this.blockSize = blockSize;
  }

  #capabilities(locked: boolean): number[] {
    const { jitter, c2, cacheSectors = 0 } = this.options;
    const speed = (factor: number): Uint8Array => bigEndian(Math.round(factor * SINGLE_SPEED), 2);
    const audio = 0x65 | (jitter ? 0 : 0x02) | (c2 === "absent" ? 0 : 0x10);
    const bufferKibibytes = Math.min(0xffff, Math.ceil((cacheSectors * RAW_SECTOR_BYTES) / 1024));
    const abilities = [0x0f, 0, 0x71, audio, 0x29 | (locked ? 2 : 0), 0x23];
    return [
      ...concatBytes([
        abilities,
        speed(this.#topSpeed),
        [1, 0],
        bigEndian(bufferKibibytes, 2),
        speed(this.speed),
        new Uint8Array(14),
      ]),
    ];
  }
}
