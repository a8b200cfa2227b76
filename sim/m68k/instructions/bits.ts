import { modifier } from "../alu.js";
import { type Form, type Handler, type Instruction, upperRegister } from "../form.js";
import { immediateOperand, impliedOperand, Mode, Modes, type Operand, operandOf, writeBackClocks } from "../operand.js";

/** Instructions on single bits. */
export const BIT_FORMS: readonly Form[] = [
  ["0000 rrr 1tt eeeeee", (opcode) => onBit(opcode, impliedOperand(Mode.dataRegister, upperRegister(opcode), 1))],
  ["0000 100 0tt eeeeee", (opcode) => onBit(opcode, immediateOperand(1))],
  ["0100 1010 11 eeeeee", testAndSet],
];

/** By type: BTST, BCHG, BCLR, BSET. */
const CHANGES: readonly (((value: number, bit: number) => number) | undefined)[] = [
  undefined,
  (value, bit) => value ^ bit,
  (value, bit) => value & ~bit,
  (value, bit) => value | bit,
];

function onBit(opcode: number, number: Operand): Instruction | undefined {
  const change = CHANGES[(opcode >> 6) & 3];
  const testable = number.isRegister ? Modes.data : Modes.data & ~Mode.immediate;
  const target = operandOf(opcode, opcode & 0o70 ? 1 : 4, change ? Modes.dataAlterable : testable);
  if (!target) return undefined;
  const highest = target.size * 8 - 1;
  const clocks = (number.isRegister ? 7 : 14) + target.clocks;
  const test: Handler = (cpu) => {
    const bit = 1 << (number.read(cpu) & highest);
    cpu.nonZero = target.read(cpu) & bit;
  };
  if (!change) return [clocks, test];
  const modify = modifier(target, (cpu, value, bit) => {
    cpu.nonZero = value & bit;
    return change(value, bit);
  });
  return [clocks + 3 + writeBackClocks(target), (cpu) => modify(cpu, 1 << (number.read(cpu) & highest))];
}

function testAndSet(opcode: number): Instruction | undefined {
  const target = operandOf(opcode, 1, Modes.dataAlterable);
  if (!target) return undefined;
  const modify = modifier(target, (cpu, value, bit) => {
    cpu.test(value);
    return value | bit;
  });
  return [target.isRegister ? 10 : 11 + target.clocks, (cpu) => modify(cpu, 0x80)];
}
