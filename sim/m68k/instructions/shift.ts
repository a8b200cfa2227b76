import { modifier } from "../alu.js";
import {
  alignment,
  type Form,
  type Handler,
  type Instruction,
  keptBits,
  quickValue,
  sizeOf,
  upperRegister,
} from "../form.js";
import { Modes, operandOf } from "../operand.js";
import type { CpuState } from "../state.js";

export const SHIFT_FORMS: readonly Form[] = [
  ["1110 ccc dss itt rrr", shiftRegister],
  ["1110 0tt d11 eeeeee", shiftMemory],
];

/** Moves `value`, whose `bits` bits end at bit 31, by 1 to 63 places. Sets all flags but N and Z. */
type Shift = (cpu: CpuState, value: number, count: number, bits: number) => number;

/** By type, then right before left. */
const SHIFTS: readonly Shift[] = [
  arithmeticRight,
  arithmeticLeft,
  logicalRight,
  logicalLeft,
  (cpu, value, count, bits) => rotateExtended(cpu, value, bits + 1 - (count % (bits + 1)), bits),
  rotateExtended,
  rotateRight,
  rotateLeft,
];
const EXTENDED_TYPE = 2;
const CLOCKS_PER_PLACE = 3;

function shiftRegister(opcode: number): Instruction {
  const type = (opcode >> 3) & 3;
  const move = SHIFTS[type * 2 + ((opcode >> 8) & 1)]!;
  const register = opcode & 7;
  const size = sizeOf(opcode);
  const shift = alignment(size);
  const kept = keptBits(size);
  const fixedCount = opcode & 0x20 ? 0 : quickValue(opcode);
  const countRegister = upperRegister(opcode);
  const run: Handler = (cpu) => {
    const count = fixedCount || cpu.registers[countRegister]! & 63;
    const whole = cpu.registers[register]!;
    if (count === 0) {
      cpu.test(whole << shift);
      if (type === EXTENDED_TYPE) cpu.carryBit = cpu.extendBit;
      return;
    }
    cpu.budget -= count * CLOCKS_PER_PLACE;
    cpu.overflow = 0;
    const result = move(cpu, whole << shift, count, 32 - shift) >>> shift;
    cpu.negative = cpu.nonZero = result << shift;
    cpu.registers[register] = (whole & kept) | result;
  };
  return [13, run];
}

function shiftMemory(opcode: number): Instruction | undefined {
  const target = operandOf(opcode, 2, Modes.memoryAlterable);
  if (!target) return undefined;
  const move = SHIFTS[(opcode >> 8) & 7]!;
  const modify = modifier(target, (cpu, value) => {
    cpu.overflow = 0;
    cpu.negative = cpu.nonZero = move(cpu, value, 1, 16) & ~0xffff;
    return cpu.negative;
  });
  return [14 + target.clocks, (cpu) => modify(cpu, 0)];
}

function logicalLeft(cpu: CpuState, value: number, count: number): number {
  const almost = count > 32 ? 0 : value << (count - 1);
  cpu.extendBit = cpu.carryBit = almost >>> 31;
  return almost << 1;
}

function arithmeticLeft(cpu: CpuState, value: number, count: number): number {
  const result = logicalLeft(cpu, value, count);
  if (count > 31 ? value !== 0 : result >> count !== value) cpu.overflow = -1;
  return result;
}

function logicalRight(cpu: CpuState, value: number, count: number, bits: number): number {
  const almost = count > 32 ? 0 : (value >>> (count - 1)) | 0;
  cpu.extendBit = cpu.carryBit = (almost >> (32 - bits)) & 1;
  return almost >>> 1;
}

function arithmeticRight(cpu: CpuState, value: number, count: number, bits: number): number {
  const almost = value >> Math.min(count - 1, 31);
  cpu.extendBit = cpu.carryBit = (almost >> (32 - bits)) & 1;
  return almost >> 1;
}

function rotated(value: number, left: number, bits: number): number {
  const places = left & (bits - 1);
  return places === 0 ? value : (value << places) | (value >>> (bits - places));
}

function rotateLeft(cpu: CpuState, value: number, count: number, bits: number): number {
  const result = rotated(value, count, bits);
  cpu.carryBit = (result >> (32 - bits)) & 1;
  return result;
}

function rotateRight(cpu: CpuState, value: number, count: number, bits: number): number {
  const result = rotated(value, -count, bits);
  cpu.carryBit = result >>> 31;
  return result;
}

/** Rotates left through X. */
function rotateExtended(cpu: CpuState, value: number, count: number, bits: number): number {
  let result = value;
  for (let left = count % (bits + 1); left > 0; left--) {
    const leaving = result >>> 31;
    result = (result << 1) | (cpu.extendBit << (32 - bits));
    cpu.extendBit = leaving;
  }
  cpu.carryBit = cpu.extendBit;
  return result;
}
