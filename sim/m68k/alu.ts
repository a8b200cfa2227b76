import { alignment, keptBits } from "./form.js";
import { load, type Operand, store } from "./operand.js";
import type { CpuState } from "./state.js";

/**
 * Sets the flags and gives the result. `target`, `source` and the result are moved left by `shift`, which puts their
 * sign in bit 31 whatever their size.
 */
export type Operation = (cpu: CpuState, target: number, source: number, shift: number) => number;

/** Applies an operation to an operand in place. `source` is not yet moved left. */
export function modifier(operand: Operand, operation: Operation): (cpu: CpuState, source: number) => void {
  const { register, size, locate } = operand;
  const shift = alignment(size);
  const kept = keptBits(size);
  if (operand.isRegister) {
    return (cpu, source) => {
      const target = cpu.registers[register]!;
      cpu.registers[register] = (target & kept) | (operation(cpu, target << shift, source << shift, shift) >>> shift);
    };
  }
  return (cpu, source) => {
    const address = locate(cpu);
    store(cpu, address, size, operation(cpu, load(cpu, address, size) << shift, source << shift, shift) >> shift);
  };
}

export function add(cpu: CpuState, target: number, source: number): number {
  const result = (target + source) | 0;
  cpu.negative = cpu.nonZero = result;
  cpu.overflow = (target ^ result) & (source ^ result);
  cpu.extendBit = cpu.carryBit = ((target & source) | ((target | source) & ~result)) >>> 31;
  return result;
}

export function compare(cpu: CpuState, target: number, source: number): number {
  const result = (target - source) | 0;
  cpu.negative = cpu.nonZero = result;
  cpu.overflow = (target ^ source) & (target ^ result);
  cpu.carryBit = ((source & result) | ((source | result) & ~target)) >>> 31;
  return result;
}

export function subtract(cpu: CpuState, target: number, source: number): number {
  const result = compare(cpu, target, source);
  cpu.extendBit = cpu.carryBit;
  return result;
}

export function addExtended(cpu: CpuState, target: number, source: number, shift: number): number {
  const result = (target + source + (cpu.extendBit << shift)) | 0;
  cpu.negative = result;
  cpu.nonZero |= result;
  cpu.overflow = (target ^ result) & (source ^ result);
  cpu.extendBit = cpu.carryBit = ((target & source) | ((target | source) & ~result)) >>> 31;
  return result;
}

export function subtractExtended(cpu: CpuState, target: number, source: number, shift: number): number {
  const result = (target - source - (cpu.extendBit << shift)) | 0;
  cpu.negative = result;
  cpu.nonZero |= result;
  cpu.overflow = (target ^ source) & (target ^ result);
  cpu.extendBit = cpu.carryBit = ((source & result) | ((source | result) & ~target)) >>> 31;
  return result;
}

export function and(cpu: CpuState, target: number, source: number): number {
  cpu.test(target & source);
  return target & source;
}

export function or(cpu: CpuState, target: number, source: number): number {
  cpu.test(target | source);
  return target | source;
}

export function exclusiveOr(cpu: CpuState, target: number, source: number): number {
  cpu.test(target ^ source);
  return target ^ source;
}

/** Adds in binary, then corrects each digit. N and V, which the manual leaves open, come from that correction. */
export function addDecimal(cpu: CpuState, target: number, source: number): number {
  const left = target >>> 24;
  const right = source >>> 24;
  const binary = left + right + cpu.extendBit;
  const lowCarries = (left & 15) + (right & 15) + cpu.extendBit > 9;
  const carries = binary > 0x99;
  const result = binary + (lowCarries ? 0x06 : 0) + (carries ? 0x60 : 0);
  return finishDecimal(cpu, result, ~binary & result, carries);
}

export function subtractDecimal(cpu: CpuState, target: number, source: number): number {
  const left = target >>> 24;
  const right = source >>> 24;
  const binary = left - right - cpu.extendBit;
  const lowBorrows = (left & 15) - (right & 15) - cpu.extendBit < 0;
  const result = binary - (lowBorrows ? 0x06 : 0) - (binary < 0 ? 0x60 : 0);
  return finishDecimal(cpu, result, binary & ~result, result < 0);
}

function finishDecimal(cpu: CpuState, result: number, overflow: number, carries: boolean): number {
  cpu.negative = result << 24;
  cpu.nonZero |= result << 24;
  cpu.overflow = overflow << 24;
  cpu.extendBit = cpu.carryBit = carries ? 1 : 0;
  return result << 24;
}
