import * as alu from "../alu.js";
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
import { immediateOperand, impliedOperand, Mode, Modes, type Operand, operandOf, writeBackClocks } from "../operand.js";
import { A0 } from "../state.js";

const { add, addExtended, and, compare, exclusiveOr, modifier, or, subtract, subtractExtended } = alu;

/** Addition, subtraction, comparison and logic. */
export const ARITHMETIC_FORMS: readonly Form[] = [
  ["1101 rrr 0ss eeeeee", (opcode) => intoRegister(opcode, add, Modes.all)],
  ["1001 rrr 0ss eeeeee", (opcode) => intoRegister(opcode, subtract, Modes.all)],
  ["1100 rrr 0ss eeeeee", (opcode) => intoRegister(opcode, and, Modes.data)],
  ["1000 rrr 0ss eeeeee", (opcode) => intoRegister(opcode, or, Modes.data)],
  ["1101 rrr 1ss eeeeee", (opcode) => fromRegister(opcode, add, Modes.memoryAlterable)],
  ["1001 rrr 1ss eeeeee", (opcode) => fromRegister(opcode, subtract, Modes.memoryAlterable)],
  ["1100 rrr 1ss eeeeee", (opcode) => fromRegister(opcode, and, Modes.memoryAlterable)],
  ["1000 rrr 1ss eeeeee", (opcode) => fromRegister(opcode, or, Modes.memoryAlterable)],
  ["1011 rrr 1ss eeeeee", (opcode) => fromRegister(opcode, exclusiveOr, Modes.dataAlterable)],
  ["0000 0110 ss eeeeee", (opcode) => fromImmediate(opcode, add)],
  ["0000 0100 ss eeeeee", (opcode) => fromImmediate(opcode, subtract)],
  ["0000 0010 ss eeeeee", (opcode) => fromImmediate(opcode, and)],
  ["0000 0000 ss eeeeee", (opcode) => fromImmediate(opcode, or)],
  ["0000 1010 ss eeeeee", (opcode) => fromImmediate(opcode, exclusiveOr)],
  ["0101 vvv dss eeeeee", addQuick],
  ["1101 rrr z11 eeeeee", (opcode) => addToAddress(opcode, 1)],
  ["1001 rrr z11 eeeeee", (opcode) => addToAddress(opcode, -1)],
  ["1101 rrr 1ss 00m rrr", (opcode) => multiPrecision(opcode, addExtended, 0)],
  ["1001 rrr 1ss 00m rrr", (opcode) => multiPrecision(opcode, subtractExtended, 0)],
  ["1100 rrr 100 00m rrr", (opcode) => multiPrecision(opcode, alu.addDecimal, DECIMAL_CLOCKS)],
  ["1000 rrr 100 00m rrr", (opcode) => multiPrecision(opcode, alu.subtractDecimal, DECIMAL_CLOCKS)],
  ["0100 0100 ss eeeeee", (opcode) => negate(opcode, subtract, 0)],
  ["0100 0000 ss eeeeee", (opcode) => negate(opcode, subtractExtended, 0)],
  ["0100 1000 00 eeeeee", (opcode) => negate(opcode, alu.subtractDecimal, DECIMAL_CLOCKS)],
  ["0100 0110 ss eeeeee", invert],
  ["0100 1010 ss eeeeee", test],
  ["1011 rrr 0ss eeeeee", compareRegister],
  ["1011 rrr z11 eeeeee", compareAddress],
  ["0000 1100 ss eeeeee", compareImmediate],
  ["1011 rrr 1ss 001 rrr", compareMemory],
];

const DECIMAL_CLOCKS = 3;

function dataRegister(opcode: number): Operand {
  return impliedOperand(Mode.dataRegister, upperRegister(opcode), sizeOf(opcode));
}

function combine(operation: alu.Operation, source: Operand, target: Operand): Handler {
  const { isRegister, register: from, read } = source;
  if (!target.isRegister) {
    const modify = modifier(target, operation);
    return (cpu) => modify(cpu, isRegister ? cpu.registers[from]! : read(cpu));
  }
  const { register, size } = target;
  const shift = alignment(size);
  const kept = keptBits(size);
  return (cpu) => {
    const { registers } = cpu;
    const right = (isRegister ? registers[from]! : read(cpu)) << shift;
    const whole = registers[register]!;
    const left = whole << shift;
    // Naming the commonest operations lets the engine inline them.
    let result: number;
    if (operation === add) result = add(cpu, left, right);
    else if (operation === subtract) result = subtract(cpu, left, right);
    else if (operation === exclusiveOr) result = exclusiveOr(cpu, left, right);
    else if (operation === and) result = and(cpu, left, right);
    else result = operation(cpu, left, right, shift);
    registers[register] = (whole & kept) | (result >>> shift);
  };
}

function modifyClocks(target: Operand): number {
  return 7 + target.clocks + writeBackClocks(target);
}

function intoRegister(opcode: number, operation: alu.Operation, allowed: number): Instruction | undefined {
  const source = operandOf(opcode, sizeOf(opcode), allowed);
  return source && [7 + source.clocks, combine(operation, source, dataRegister(opcode))];
}

function fromRegister(opcode: number, operation: alu.Operation, allowed: number): Instruction | undefined {
  const target = operandOf(opcode, sizeOf(opcode), allowed);
  return target && [modifyClocks(target), combine(operation, dataRegister(opcode), target)];
}

function fromImmediate(opcode: number, operation: alu.Operation): Instruction | undefined {
  const source = immediateOperand(sizeOf(opcode));
  const target = operandOf(opcode, source.size, Modes.dataAlterable);
  return target && [3 + source.clocks + modifyClocks(target), combine(operation, source, target)];
}

function addQuick(opcode: number): Instruction | undefined {
  const target = operandOf(opcode, sizeOf(opcode), Modes.alterable);
  if (!target) return undefined;
  const { register, size, mode } = target;
  const subtracts = (opcode & 0x100) !== 0;
  const value = quickValue(opcode);
  const shift = alignment(size);
  const kept = keptBits(size);
  const modify = modifier(target, subtracts ? subtract : add);
  const onAddress: Handler = ({ registers }) => {
    registers[register]! += subtracts ? -value : value;
  };
  const onData: Handler = (cpu) => {
    const whole = cpu.registers[register]!;
    const result = subtracts ? subtract(cpu, whole << shift, value << shift) : add(cpu, whole << shift, value << shift);
    cpu.registers[register] = (whole & kept) | (result >>> shift);
  };
  if (target.isRegister) return [7, mode === Mode.dataRegister ? onData : onAddress];
  return [modifyClocks(target), (cpu) => modify(cpu, value)];
}

function addToAddress(opcode: number, sign: number): Instruction | undefined {
  const source = operandOf(opcode, opcode & 0x100 ? 4 : 2, Modes.all);
  if (!source) return undefined;
  const { isRegister, register: from, read } = source;
  const register = A0 + upperRegister(opcode);
  const shift = alignment(source.size);
  const run: Handler = (cpu) => {
    const value = ((isRegister ? cpu.registers[from]! : read(cpu)) << shift) >> shift;
    cpu.registers[register]! += Math.imul(sign, value);
  };
  return [7 + source.clocks, run];
}

function multiPrecision(opcode: number, operation: alu.Operation, extraClocks: number): Instruction {
  const size = sizeOf(opcode);
  const mode = opcode & 8 ? Mode.preDecrement : Mode.dataRegister;
  const clocks = mode === Mode.dataRegister ? 7 : size === 4 ? 40 : 28;
  const target = impliedOperand(mode, upperRegister(opcode), size);
  return [clocks + extraClocks, combine(operation, impliedOperand(mode, opcode, size), target)];
}

function negate(opcode: number, subtraction: alu.Operation, extraClocks: number): Instruction | undefined {
  const target = operandOf(opcode, sizeOf(opcode), Modes.dataAlterable);
  if (!target) return undefined;
  const modify = modifier(target, (cpu, value, zero, shift) => subtraction(cpu, zero, value, shift));
  return [modifyClocks(target) + extraClocks, (cpu) => modify(cpu, 0)];
}

function invert(opcode: number): Instruction | undefined {
  const target = operandOf(opcode, sizeOf(opcode), Modes.dataAlterable);
  if (!target) return undefined;
  const modify = modifier(target, exclusiveOr);
  return [modifyClocks(target), (cpu) => modify(cpu, -1)];
}

function test(opcode: number): Instruction | undefined {
  const source = operandOf(opcode, sizeOf(opcode), Modes.dataAlterable);
  if (!source) return undefined;
  const { isRegister, register, read } = source;
  const shift = alignment(source.size);
  return [7 + source.clocks, (cpu) => cpu.test((isRegister ? cpu.registers[register]! : read(cpu)) << shift)];
}

function comparison(source: Operand, target: Operand): Handler {
  const { isRegister: sourceIsRegister, register: from, read: readSource } = source;
  const { isRegister, register, read } = target;
  const sourceShift = alignment(source.size);
  const shift = alignment(target.size);
  return (cpu) => {
    const value = ((sourceIsRegister ? cpu.registers[from]! : readSource(cpu)) << sourceShift) >> sourceShift;
    compare(cpu, (isRegister ? cpu.registers[register]! : read(cpu)) << shift, value << shift);
  };
}

function compareRegister(opcode: number): Instruction | undefined {
  const source = operandOf(opcode, sizeOf(opcode), Modes.all);
  return source && [7 + source.clocks, comparison(source, dataRegister(opcode))];
}

function compareAddress(opcode: number): Instruction | undefined {
  const source = operandOf(opcode, opcode & 0x100 ? 4 : 2, Modes.all);
  const target = impliedOperand(Mode.addressRegister, upperRegister(opcode), 4);
  return source && [7 + source.clocks, comparison(source, target)];
}

function compareImmediate(opcode: number): Instruction | undefined {
  const source = immediateOperand(sizeOf(opcode));
  const target = operandOf(opcode, source.size, Modes.dataAlterable);
  return target && [10 + source.clocks + target.clocks, comparison(source, target)];
}

function compareMemory(opcode: number): Instruction {
  const source = impliedOperand(Mode.postIncrement, opcode, sizeOf(opcode));
  const target = impliedOperand(Mode.postIncrement, upperRegister(opcode), source.size);
  return [10 + source.clocks + target.clocks, comparison(source, target)];
}
