import { DiscwireError, hex } from "../../protocol/index.js";
import { type MemoryRange, scanModules } from "../../src/cdi/index.js";
import { MemoryMap } from "../m68k/memory-map.js";
import { CARTRIDGE, type CartridgeKind, MODELS, type Model, type PlayerModel } from "./models.js";
import { buildCartridgeRom, buildExtensionRom, buildPlayerRom } from "./roms.js";

/** A ROM of a simulated player: what a correct dump must equal. */
export interface SimulatedRom {
  readonly address: number;
  readonly bytes: Uint8Array;
}

export interface DirectoryEntry extends MemoryRange {
  readonly name: string;
  readonly type: number;
  readonly revision: number;
  readonly group: MemoryRange;
}

export interface Chip extends SimulatedRom {
  readonly modules: readonly DirectoryEntry[];
}

export interface HardwareOptions {
  readonly model: PlayerModel;
  readonly cartridge: CartridgeKind;
  readonly rom?: Uint8Array;
}

/** What RAM holds at power-on. It is not zero, so that code which assumes so fails. */
export const JUNK = 0xe5;
const SMALLEST_CHIP = 0x1000;
const generated = new Map<string, Chip>();

/** The valid modules in `bytes`, each with its group: the given one, or else its run of adjacent modules. */
export function scanForDirectory(bytes: Uint8Array, address: number, wholeGroup?: MemoryRange): DirectoryEntry[] {
  let run = { address: 0, size: 0 };
  return scanModules(bytes, address)
    .filter(({ crcOk }) => crcOk)
    .map((module) => {
      if (module.address !== run.address + run.size) run = { address: module.address, size: 0 };
      run.size += module.size;
      return { ...module, group: wholeGroup ?? run };
    });
}

function chipAt(address: number, image: Uint8Array, readable: number, groups: Model["groups"]): Chip {
  const bytes = image.subarray(0, readable);
  const whole = groups === "chip" ? { address, size: image.length } : undefined;
  return { address, bytes, modules: scanForDirectory(bytes, address, whole) };
}

function cached(key: string, build: () => Chip): Chip {
  const chip = generated.get(key) ?? build();
  generated.set(key, chip);
  return chip;
}

/** A file is padded to a chip's size, which is a power of two. */
function userChip({ board }: Model, file: Uint8Array): Chip {
  if (file.length === 0 || file.length > board.rom.size) {
    throw new DiscwireError("bad-argument", `This model's ROM holds 1 to ${board.rom.size} bytes, not ${file.length}.`);
  }
  const image = new Uint8Array(Math.max(SMALLEST_CHIP, 2 ** Math.ceil(Math.log2(file.length)))).fill(0xff);
  image.set(file);
  return chipAt(board.rom.address, image, board.rom.size - board.rom.hiddenBytes, "chip");
}

/** A player's memory: RAM, ROMs, I/O that must not be read, and bus errors everywhere else. */
export class Hardware {
  readonly model: Model;
  readonly memory: MemoryMap = new MemoryMap();
  readonly ram: (MemoryRange & { readonly bytes: Uint8Array })[] = [];
  /** The system ROM comes first. */
  readonly chips: Chip[] = [];

  constructor({ model: name, cartridge, rom }: HardwareOptions, violation: (text: string) => void) {
    const model: Model = MODELS[name];
    const { board, extensionRom, extraRam } = model;
    const readable = board.rom.size - board.rom.hiddenBytes;
    this.model = model;
    const system = rom
      ? userChip(model, rom)
      : cached(name, () => chipAt(board.rom.address, buildPlayerRom({ model: name }), readable, model.groups));
    this.#addChip(system, readable);
    if (extensionRom) {
      const { address, size } = extensionRom;
      this.#addChip(
        cached("extension", () => chipAt(address, buildExtensionRom(size), size, "runs")),
        size,
      );
    }
    if (cartridge !== "none") {
      const { address, size } = CARTRIDGE.window;
      this.#addChip(
        cached(cartridge, () => chipAt(address, buildCartridgeRom(cartridge), size, "runs")),
        size,
      );
    }
    const fitted = <Part>(part: Part): Part[] => (cartridge === "none" ? [] : [part]);
    for (const area of [...board.ram, ...(extraRam ? [extraRam] : []), ...fitted(CARTRIDGE.ram)]) {
      const bytes = new Uint8Array(area.size).fill(JUNK);
      this.ram.push({ ...area, bytes });
      this.memory.addRam(area.address, bytes);
    }
    const touch = (address: number): number => {
      violation(`I/O was touched at ${hex(address, 6)}`);
      return 0;
    };
    for (const { address, size } of [...board.io, ...fitted(CARTRIDGE.io)]) {
      this.memory.addDevice(address, size, { read: touch, write: (at) => touch(at) === 0 });
    }
  }

  /** A chip smaller than its window is seen over and over. */
  #addChip(chip: Chip, windowBytes: number): void {
    this.chips.push(chip);
    for (let offset = 0; offset < windowBytes; offset += chip.bytes.length) {
      this.memory.addRom(chip.address + offset, chip.bytes.subarray(0, windowBytes - offset));
    }
  }
}
