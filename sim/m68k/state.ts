import { type MemoryMap, NO_WINDOW, type Window } from "./memory-map.js";

/** Indexes into `registers`. */
export const A0 = 8;
export const SP = 15;

export const TRACE = 0x8000;
export const SUPERVISOR = 0x2000;
export const INTERRUPT_MASK = 0x0700;

/**
 * What instructions work on. Every number is a signed 32-bit integer, and every field starts as one, so that the
 * JavaScript engine never boxes them.
 */
export abstract class CpuState {
  /** D0 to D7, then A0 to A7. */
  readonly registers: Int32Array = new Int32Array(16);
  /** The address of the next word to fetch. */
  next = 0;
  /** Where the present instruction began. */
  instruction = 0;
  /** Flags are kept in the form that is cheapest to make. N and V are set when these are negative... */
  negative = 0;
  overflow = 0;
  /** ...Z is set when this is 0... */
  nonZero = 1;
  /** ...and C and X are 0 or 1. */
  carryBit = 0;
  extendBit = 0;
  /** The upper byte of the status register, in place. */
  system: number = SUPERVISOR | INTERRUPT_MASK;
  /** The stack pointer that is not in A7. */
  otherStack = 0;
  /** Clocks left before the instruction loop ends. */
  budget = 0;
  /** The present instruction's (An)+ and -(An) steps, a byte each, so that a fault can take them back. */
  steps = 0;
  /** Set by STOP until an interrupt comes. */
  waiting = false;
  private code: Window = NO_WINDOW;

  constructor(readonly memory: MemoryMap) {}

  /** Takes an exception whose frame holds `next`. */
  abstract raise(vector: number): void;

  /** Ends the instruction loop after this instruction, so that traces and interrupts are looked at. */
  abstract leaveLoop(): void;

  get ccr(): number {
    const zero = this.nonZero === 0 ? 4 : 0;
    return (this.extendBit << 4) | ((this.negative >>> 31) << 3) | zero | ((this.overflow >>> 31) << 1) | this.carryBit;
  }

  set ccr(value: number) {
    this.extendBit = (value >> 4) & 1;
    this.negative = value << 28;
    this.nonZero = ~value & 4;
    this.overflow = value << 30;
    this.carryBit = value & 1;
  }

  get sr(): number {
    return this.system | this.ccr;
  }

  set sr(value: number) {
    const system = value & (TRACE | SUPERVISOR | INTERRUPT_MASK);
    if ((system ^ this.system) & SUPERVISOR) {
      const active = this.registers[SP]!;
      this.registers[SP] = this.otherStack;
      this.otherStack = active;
    }
    if (system !== this.system) this.leaveLoop();
    this.system = system;
    this.ccr = value;
  }

  get supervisor(): boolean {
    return (this.system & SUPERVISOR) !== 0;
  }

  /** Sets the flags as MOVE does, from a result whose top bit is bit 31. */
  test(result: number): void {
    this.negative = result;
    this.nonZero = result;
    this.overflow = 0;
    this.carryBit = 0;
  }

  /** The next word of the program, sign-extended. Nothing decoded is kept by address, so code may be overwritten. */
  fetch16(): number {
    const { next, code } = this;
    const offset = (next - code.start) | 0;
    this.next = (next + 2) | 0;
    if (offset >= 0 && offset < code.length - 1 && (next & 1) === 0) return code.view.getInt16(offset);
    return this.fetchElsewhere(next);
  }

  fetch32(): number {
    return (this.fetch16() << 16) | (this.fetch16() & 0xffff);
  }

  push32(value: number): void {
    const address = (this.registers[SP]! - 4) | 0;
    this.memory.write32(address, value);
    this.registers[SP] = address;
  }

  pop32(): number {
    const address = this.registers[SP]!;
    const value = this.memory.read32(address);
    this.registers[SP] = address + 4;
    return value;
  }

  /** Adds from -4 to 4 to an address register, and gives what it held. */
  stepRegister(register: number, change: number): number {
    const before = this.registers[register]!;
    this.registers[register] = before + change;
    this.steps = (this.steps << 8) | ((change << 4) & 0xf0) | register;
    return before;
  }

  /** Goes back to the start of an instruction that faulted. */
  protected rewind(): void {
    for (; this.steps !== 0; this.steps >>>= 8) this.registers[this.steps & 15]! -= (this.steps << 24) >> 28;
    this.next = this.instruction;
  }

  private fetchElsewhere(address: number): number {
    this.code = this.memory.windowAt(address);
    return (this.memory.read16(address) << 16) >> 16;
  }
}
