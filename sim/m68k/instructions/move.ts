import { alignment, type Form, type Handler, type Instruction, keptBits, sizeOf, upperRegister } from "../form.js";
import type { Size } from "../memory-map.js";
import { load, Mode, Modes, type Operand, operandOf, store, writer } from "../operand.js";
import { A0, SP } from "../state.js";

/** Instructions that carry data from place to place. */
export const MOVE_FORMS: readonly Form[] = [
  ["0001 ddd ddd eeeeee", (opcode) => move(opcode, 1)],
  ["0011 ddd ddd eeeeee", (opcode) => move(opcode, 2)],
  ["0010 ddd ddd eeeeee", (opcode) => move(opcode, 4)],
  ["0111 rrr 0 vvvvvvvv", moveQuick],
  ["0100 rrr 111 eeeeee", loadAddress],
  ["0100 100 001 eeeeee", pushAddress],
  ["0100 0010 ss eeeeee", clear],
  ["0100 100 001 000 rrr", swap],
  ["0100 100 01z 000 rrr", extendSign],
  ["0100 100 01z eeeeee", storeMultiple],
  ["0100 110 01z eeeeee", loadMultiple],
  ["0000 rrr 1dz 001 rrr", movePeripheral],
  ["1100 rrr 101 000 rrr", (opcode) => exchange(upperRegister(opcode), opcode & 7)],
  ["1100 rrr 101 001 rrr", (opcode) => exchange(A0 + upperRegister(opcode), A0 + (opcode & 7))],
  ["1100 rrr 110 001 rrr", (opcode) => exchange(upperRegister(opcode), A0 + (opcode & 7))],
  ["0100 1110 0101 0 rrr", link],
  ["0100 1110 0101 1 rrr", unlink],
];

function move(opcode: number, size: Size): Instruction | undefined {
  const source = operandOf(opcode, size, Modes.all);
  const target = operandOf(((opcode >> 3) & 0o70) | upperRegister(opcode), size, Modes.alterable);
  if (!source || !target) return undefined;
  const build = target.isRegister ? (target.register < A0 ? moveToData : moveToAddress) : moveToMemory;
  return [7 + source.clocks + target.clocks, build(source, target)];
}

function moveToData({ isRegister, register: from, read }: Operand, { register, size }: Operand): Handler {
  const shift = alignment(size);
  const kept = keptBits(size);
  return (cpu) => {
    const { registers } = cpu;
    const value = isRegister ? registers[from]! : read(cpu);
    registers[register] = (registers[register]! & kept) | (value & ~kept);
    cpu.test(value << shift);
  };
}

function moveToAddress({ isRegister, register: from, read }: Operand, { register, size }: Operand): Handler {
  const shift = alignment(size);
  return (cpu) => {
    cpu.registers[register] = ((isRegister ? cpu.registers[from]! : read(cpu)) << shift) >> shift;
  };
}

function moveToMemory({ isRegister, register: from, read }: Operand, { locate, size }: Operand): Handler {
  const shift = alignment(size);
  return (cpu) => {
    const value = isRegister ? cpu.registers[from]! : read(cpu);
    store(cpu, locate(cpu), size, value);
    cpu.test(value << shift);
  };
}

function moveQuick(opcode: number): Instruction {
  const register = upperRegister(opcode);
  const value = (opcode << 24) >> 24;
  const run: Handler = (cpu) => {
    cpu.registers[register] = value;
    cpu.test(value);
  };
  return [7, run];
}

/** The clocks of LEA and JMP, which work out an address but do not read it. */
export function addressClocks({ mode, clocks }: Operand): number {
  return clocks + (mode & (Mode.absoluteShort | Mode.absoluteLong) ? 6 : 3);
}

function loadAddress(opcode: number): Instruction | undefined {
  const source = operandOf(opcode, 2, Modes.control);
  if (!source) return undefined;
  const { locate } = source;
  const register = A0 + upperRegister(opcode);
  const run: Handler = (cpu) => {
    cpu.registers[register] = locate(cpu);
  };
  return [addressClocks(source), run];
}

function pushAddress(opcode: number): Instruction | undefined {
  const source = operandOf(opcode, 2, Modes.control);
  return source && [11 + addressClocks(source), (cpu) => cpu.push32(source.locate(cpu))];
}

/** Unlike the 68000, the 68070 does not read what it clears. */
function clear(opcode: number): Instruction | undefined {
  const target = operandOf(opcode, sizeOf(opcode), Modes.dataAlterable);
  if (!target) return undefined;
  const write = writer(target);
  const run: Handler = (cpu) => {
    write(cpu, 0);
    cpu.test(0);
  };
  return [7 + target.clocks, run];
}

function swap(opcode: number): Instruction {
  const register = opcode & 7;
  const run: Handler = (cpu) => {
    const value = cpu.registers[register]!;
    const swapped = (value << 16) | (value >>> 16);
    cpu.registers[register] = swapped;
    cpu.test(swapped);
  };
  return [7, run];
}

/** The size in bit 6 of EXT, MOVEM and MOVEP. */
function wordOrLong(opcode: number): Size {
  return opcode & 0x40 ? 4 : 2;
}

function extendSign(opcode: number): Instruction {
  const register = opcode & 7;
  const size = wordOrLong(opcode);
  const shift = size === 4 ? 16 : 24;
  const kept = keptBits(size);
  const run: Handler = (cpu) => {
    const value = cpu.registers[register]!;
    const extended = (value << shift) >> shift;
    cpu.registers[register] = (value & kept) | (extended & ~kept);
    cpu.test(extended);
  };
  return [7, run];
}

/** MOVEM's clocks for its addressing mode, beyond those of (An). */
function multipleClocks({ mode }: Operand): number {
  if (mode & (Mode.displaced | Mode.pcDisplaced | Mode.absoluteShort)) return 4;
  if (mode & (Mode.indexed | Mode.pcIndexed)) return 7;
  return mode === Mode.absoluteLong ? 8 : 0;
}

const CLOCKS_PER_REGISTER = { 1: 0, 2: 7, 4: 11 } as const;

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

function storeMultiple(opcode: number): Instruction | undefined {
  const target = operandOf(opcode, wordOrLong(opcode), Modes.controlAlterable | Mode.preDecrement);
  if (!target) return undefined;
  const { register, size, locate } = target;
  const descends = target.mode === Mode.preDecrement;
  const each = CLOCKS_PER_REGISTER[size];
  const run: Handler = (cpu) => {
    let list = cpu.fetch16() & 0xffff;
    let address = descends ? cpu.registers[register]! : locate(cpu);
    for (; list !== 0; list &= list - 1) {
      if (descends) address = (address - size) | 0;
      store(cpu, address, size, cpu.registers[descends ? SP - lowestBit(list) : lowestBit(list)]!);
      if (!descends) address = (address + size) | 0;
      cpu.budget -= each;
    }
    if (descends) cpu.registers[register] = address;
  };
  return [23 + multipleClocks(target), run];
}

/** Holds what MOVEM has read until it can no longer fault. */
const loaded = new Int32Array(16);

function loadMultiple(opcode: number): Instruction | undefined {
  const source = operandOf(opcode, wordOrLong(opcode), Modes.control | Mode.postIncrement);
  if (!source) return undefined;
  const { register, size, locate } = source;
  const ascends = source.mode === Mode.postIncrement;
  const shift = alignment(size);
  const each = CLOCKS_PER_REGISTER[size];
  const run: Handler = (cpu) => {
    const list = cpu.fetch16() & 0xffff;
    let address = ascends ? cpu.registers[register]! : locate(cpu);
    for (let left = list; left !== 0; left &= left - 1) {
      loaded[lowestBit(left)] = (load(cpu, address, size) << shift) >> shift;
      address = (address + size) | 0;
      cpu.budget -= each;
    }
    for (let left = list; left !== 0; left &= left - 1) cpu.registers[lowestBit(left)] = loaded[lowestBit(left)]!;
    if (ascends) cpu.registers[register] = address;
  };
  return [26 + multipleClocks(source), run];
}

function movePeripheral(opcode: number): Instruction {
  const register = upperRegister(opcode);
  const size = wordOrLong(opcode);
  const stores = (opcode & 0x80) !== 0;
  const run: Handler = (cpu) => {
    let address = cpu.registers[A0 + (opcode & 7)]! + cpu.fetch16();
    let value = cpu.registers[register]!;
    for (let shift = size * 8 - 8; shift >= 0; shift -= 8, address += 2) {
      if (stores) cpu.memory.write8(address | 0, value >> shift);
      else value = (value & ~(0xff << shift)) | (cpu.memory.read8(address | 0) << shift);
    }
    cpu.registers[register] = value;
  };
  return [(stores ? 11 : 8) + 7 * size, run];
}

function exchange(first: number, second: number): Instruction {
  const run: Handler = ({ registers }) => {
    const held = registers[first]!;
    registers[first] = registers[second]!;
    registers[second] = held;
  };
  return [13, run];
}

function link(opcode: number): Instruction {
  const register = A0 + (opcode & 7);
  const run: Handler = (cpu) => {
    const { registers } = cpu;
    const displacement = cpu.fetch16();
    cpu.push32(registers[register]!);
    registers[register] = registers[SP]!;
    registers[SP]! += displacement;
  };
  return [25, run];
}

function unlink(opcode: number): Instruction {
  const register = A0 + (opcode & 7);
  const run: Handler = ({ registers, memory }) => {
    const frame = registers[register]!;
    const outer = memory.readSigned32(frame);
    registers[SP] = frame + 4;
    registers[register] = outer;
  };
  return [15, run];
}
