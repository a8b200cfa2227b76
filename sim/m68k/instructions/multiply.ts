import { Vector } from "../exceptions.js";
import { type Form, type Handler, type Instruction, upperRegister } from "../form.js";
import { Modes, operandOf } from "../operand.js";

/** Multiplication and division, whose time on the 68070 does not depend on the numbers. */
export const MULTIPLY_FORMS: readonly Form[] = [
  ["1100 rrr g11 eeeeee", multiply],
  ["1000 rrr g11 eeeeee", divide],
];

/** What a division by zero takes before its exception begins. */
const ZERO_DIVIDE_CLOCKS = 9;

function wordOf(value: number, isSigned: boolean): number {
  return isSigned ? (value << 16) >> 16 : value & 0xffff;
}

function multiply(opcode: number): Instruction | undefined {
  const source = operandOf(opcode, 2, Modes.data);
  if (!source) return undefined;
  const { read } = source;
  const register = upperRegister(opcode);
  const isSigned = (opcode & 0x100) !== 0;
  const run: Handler = (cpu) => {
    const product = Math.imul(wordOf(read(cpu), isSigned), wordOf(cpu.registers[register]!, isSigned));
    cpu.registers[register] = product;
    cpu.test(product);
  };
  return [76 + source.clocks, run];
}

function divide(opcode: number): Instruction | undefined {
  const source = operandOf(opcode, 2, Modes.data);
  if (!source) return undefined;
  const register = upperRegister(opcode);
  const isSigned = (opcode & 0x100) !== 0;
  const run: Handler = (cpu) => {
    const divisor = wordOf(source.read(cpu), isSigned);
    const dividend = isSigned ? cpu.registers[register]! : cpu.registers[register]! >>> 0;
    if (divisor === 0) {
      cpu.carryBit = 0;
      cpu.raise(Vector.zeroDivide);
      return;
    }
    cpu.budget -= (isSigned ? 169 : 130) - ZERO_DIVIDE_CLOCKS;
    const quotient = Math.trunc(dividend / divisor);
    if (quotient === wordOf(quotient, isSigned)) {
      cpu.registers[register] = ((dividend % divisor) << 16) | (quotient & 0xffff);
      cpu.test(quotient << 16);
    } else {
      cpu.test(-1);
      cpu.overflow = -1;
    }
  };
  return [ZERO_DIVIDE_CLOCKS + source.clocks, run];
}
