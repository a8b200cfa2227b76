import { keptBits } from "./form.js";
import type { Size } from "./memory-map.js";
import { A0, type CpuState, SP } from "./state.js";

/** Addressing modes, one bit each so that they add up to sets. */
export const Mode = {
  dataRegister: 0x001,
  addressRegister: 0x002,
  indirect: 0x004,
  postIncrement: 0x008,
  preDecrement: 0x010,
  displaced: 0x020,
  indexed: 0x040,
  absoluteShort: 0x080,
  absoluteLong: 0x100,
  pcDisplaced: 0x200,
  pcIndexed: 0x400,
  immediate: 0x800,
} as const;

/** The sets of modes that Motorola's manual names. */
export const Modes = {
  all: 0xfff,
  data: 0xffd,
  alterable: 0x1ff,
  dataAlterable: 0x1fd,
  memoryAlterable: 0x1fc,
  control: 0x7e4,
  controlAlterable: 0x1e4,
} as const;

/** For a byte or a word, in the order of `Mode`. */
const MODE_CLOCKS: readonly number[] = [0, 0, 4, 4, 7, 11, 14, 8, 12, 11, 14, 4];
const BUS_CLOCKS = 4;

type Reader = (cpu: CpuState) => number;

/** An effective address, decoded as far as the opcode tells. Values carry rubbish above their size. */
export interface Operand {
  readonly mode: number;
  /** An index into the registers. */
  readonly register: number;
  readonly size: Size;
  readonly isRegister: boolean;
  /** For working out the address and making one access. */
  readonly clocks: number;
  /** Works out the address of an operand in memory. This fetches extension words and steps registers: call it once. */
  readonly locate: Reader;
  /** Locates and reads. */
  readonly read: Reader;
}

/** The operand in the low six bits of `field`, or `undefined` if its mode is not allowed. */
export function operandOf(field: number, size: Size, allowed: number): Operand | undefined {
  const upper = (field >> 3) & 7;
  const index = upper < 7 ? upper : upper + (field & 7);
  const mode = 1 << index;
  if (!(mode & allowed) || (mode === Mode.addressRegister && size === 1)) return undefined;
  const register = (field & 7) + (mode === Mode.dataRegister ? 0 : A0);
  const isRegister = mode <= Mode.addressRegister;
  const clocks = MODE_CLOCKS[index]! + (size === 4 && !isRegister ? BUS_CLOCKS : 0);
  const locate = locator(mode, register, size);
  const read = isRegister ? locate : mode === Mode.immediate ? immediateReader(size) : memoryReader(locate, size);
  return { mode, register, size, isRegister, clocks, locate, read };
}

/** An operand whose mode the instruction implies. */
export function impliedOperand(mode: number, register: number, size: Size): Operand {
  return operandOf((Math.log2(mode) << 3) | (register & 7), size, Modes.all)!;
}

export function immediateOperand(size: Size): Operand {
  return operandOf(0o74, size, Modes.all)!;
}

/** The extra clocks for writing a result back to where it was read. */
export function writeBackClocks({ isRegister, size }: Operand): number {
  return isRegister ? 0 : size === 4 ? 2 * BUS_CLOCKS : BUS_CLOCKS;
}

/** How far (An)+ and -(An) move. The stack pointer stays even. */
function strideOf(register: number, size: Size): number {
  return register === SP && size === 1 ? 2 : size;
}

function locator(mode: number, register: number, size: Size): Reader {
  const stride = strideOf(register, size);
  switch (mode) {
    case Mode.postIncrement:
      return (cpu) => cpu.stepRegister(register, stride);
    case Mode.preDecrement:
      return (cpu) => (cpu.stepRegister(register, -stride) - stride) | 0;
    case Mode.displaced:
      return (cpu) => (cpu.registers[register]! + cpu.fetch16()) | 0;
    case Mode.indexed:
      return (cpu) => addIndex(cpu, cpu.registers[register]!);
    case Mode.absoluteShort:
      return (cpu) => cpu.fetch16();
    case Mode.absoluteLong:
      return (cpu) => cpu.fetch32();
    case Mode.pcDisplaced:
      return (cpu) => (cpu.next + cpu.fetch16()) | 0;
    case Mode.pcIndexed:
      return (cpu) => addIndex(cpu, cpu.next);
    default:
      return (cpu) => cpu.registers[register]!;
  }
}

function addIndex(cpu: CpuState, base: number): number {
  const extension = cpu.fetch16();
  const index = cpu.registers[(extension >> 12) & 15]!;
  return (base + ((extension << 24) >> 24) + (extension & 0x800 ? index : (index << 16) >> 16)) | 0;
}

function immediateReader(size: Size): Reader {
  return size === 4 ? (cpu) => cpu.fetch32() : (cpu) => cpu.fetch16();
}

function memoryReader(locate: Reader, size: Size): Reader {
  if (size === 1) return (cpu) => cpu.memory.read8(locate(cpu));
  if (size === 2) return (cpu) => cpu.memory.read16(locate(cpu));
  return (cpu) => cpu.memory.readSigned32(locate(cpu));
}

export function load({ memory }: CpuState, address: number, size: Size): number {
  return size === 2 ? memory.read16(address) : size === 1 ? memory.read8(address) : memory.readSigned32(address);
}

export function store({ memory }: CpuState, address: number, size: Size, value: number): void {
  if (size === 2) memory.write16(address, value);
  else if (size === 1) memory.write8(address, value);
  else memory.write32(address, value);
}

/** Locates and writes. */
export function writer({ isRegister, register, size, locate }: Operand): (cpu: CpuState, value: number) => void {
  const kept = keptBits(size);
  if (!isRegister) return (cpu, value) => store(cpu, locate(cpu), size, value);
  return ({ registers }, value) => {
    registers[register] = (registers[register]! & kept) | (value & ~kept);
  };
}
