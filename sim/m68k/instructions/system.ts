import { refuse, returnFromHandler, Vector } from "../exceptions.js";
import { type Form, type Handler, type Instruction, upperRegister } from "../form.js";
import { Modes, operandOf, writeBackClocks, writer } from "../operand.js";
import { A0, type CpuState } from "../state.js";

/** Traps, the status register and the privileged instructions. */
export const SYSTEM_FORMS: readonly Form[] = [
  ["0100 1110 0100 vvvv", (opcode) => [0, (cpu) => cpu.raise(Vector.trap0 + (opcode & 15))]],
  ["0100 1110 0111 0110", () => [0, trapOnOverflow]],
  ["0100 rrr 110 eeeeee", checkBounds],
  ["0100 0000 11 eeeeee", moveFromStatus],
  ["0100 01w0 11 eeeeee", moveToStatus],
  ["0000 0000 0w 111100", (opcode) => changeStatus(opcode, (status, value) => status | value)],
  ["0000 0010 0w 111100", (opcode) => changeStatus(opcode, (status, value) => status & value)],
  ["0000 1010 0w 111100", (opcode) => changeStatus(opcode, (status, value) => status ^ value)],
  ["0100 1110 0110 d rrr", () => privileged(7, moveUserStack)],
  // RESET pulses a line that nothing here listens to.
  ["0100 1110 0111 0000", () => privileged(154, () => undefined)],
  ["0100 1110 0111 0010", () => privileged(17, stop)],
  ["0100 1110 0111 0011", () => privileged(39, returnFromHandler)],
];

function privileged(clocks: number, handler: Handler): Instruction {
  const run: Handler = (cpu, opcode) => {
    if (cpu.supervisor) {
      cpu.budget -= clocks;
      handler(cpu, opcode);
    } else {
      refuse(cpu, Vector.privilegeViolation);
    }
  };
  return [0, run];
}

function trapOnOverflow(cpu: CpuState): void {
  if (cpu.overflow < 0) cpu.raise(Vector.overflowTrap);
  else cpu.budget -= 10;
}

function checkBounds(opcode: number): Instruction | undefined {
  const source = operandOf(opcode, 2, Modes.data);
  if (!source) return undefined;
  const run: Handler = (cpu) => {
    const bound = source.read(cpu) << 16;
    const value = cpu.registers[upperRegister(opcode)]! << 16;
    cpu.test(value);
    if (value < 0 || value > bound) cpu.raise(Vector.check);
  };
  return [19 + source.clocks, run];
}

function moveFromStatus(opcode: number): Instruction | undefined {
  const target = operandOf(opcode, 2, Modes.dataAlterable);
  if (!target) return undefined;
  const write = writer(target);
  return [7 + target.clocks + writeBackClocks(target), (cpu) => write(cpu, cpu.sr)];
}

/** Sets the whole status register, which is privileged, or only its flags. */
function setStatus(isWhole: boolean, clocks: number, value: (cpu: CpuState) => number): Instruction {
  const run: Handler = (cpu) => {
    if (isWhole) cpu.sr = value(cpu);
    else cpu.ccr = value(cpu);
  };
  return isWhole ? privileged(clocks, run) : [clocks, run];
}

function moveToStatus(opcode: number): Instruction | undefined {
  const source = operandOf(opcode, 2, Modes.data);
  return source && setStatus((opcode & 0x200) !== 0, 10 + source.clocks, source.read);
}

function changeStatus(opcode: number, change: (status: number, value: number) => number): Instruction {
  return setStatus((opcode & 0x40) !== 0, 14, (cpu) => change(cpu.sr, cpu.fetch16()));
}

function moveUserStack(cpu: CpuState, opcode: number): void {
  const register = A0 + (opcode & 7);
  if (opcode & 8) cpu.registers[register] = cpu.otherStack;
  else cpu.otherStack = cpu.registers[register]!;
}

function stop(cpu: CpuState): void {
  cpu.sr = cpu.fetch16();
  cpu.waiting = true;
  cpu.leaveLoop();
}
