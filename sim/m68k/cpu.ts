import { CLOCKS, HANDLERS } from "./decode.js";
import { enterHandler, faultStatus, Vector } from "./exceptions.js";
import { AccessFault, type MemoryMap } from "./memory-map.js";
import { A0, CpuState, INTERRUPT_MASK, SP, TRACE } from "./state.js";

export interface CpuException {
  readonly vector: number;
  /** Where the instruction that caused it begins. */
  readonly instructionAddress: number;
  /** The address that failed, for a bus or address error. */
  readonly faultAddress?: number;
}

export interface CpuOptions {
  /**
   * Sees every exception first, with `pc` at the address that the frame would hold. Giving `true` takes the exception:
   * nothing is stacked, and the program goes on from `pc`.
   */
  readonly onException?: (exception: CpuException) => boolean;
}

/** Why `run` returned: the clock got there, `stop` was called, or a double fault halted the processor. */
export type RunOutcome = "reached" | "stopped" | "halted";

const ExceptionClocks = { fault: 158, interrupt: 65, trap: 52, other: 55 } as const;
/** Keeps the budget a small integer. */
const LONGEST_SLICE = 1 << 28;
const UNMASKABLE_LEVEL = 7;

/** An SCC68070: the 68000's instructions, with its own clock counts and exception frames. */
export class Cpu extends CpuState {
  readonly d: Uint32Array = new Uint32Array(this.registers.buffer, 0, 8);
  /** `a[7]` is the active stack pointer. */
  readonly a: Uint32Array = new Uint32Array(this.registers.buffer, A0 * 4, 8);
  readonly #onException: CpuOptions["onException"];
  /** The clock at which the budget will be 0. */
  #sliceEnd = 0;
  #outcome: RunOutcome = "reached";
  /** The vector of the interrupt that waits at each level. */
  readonly #requests = new Map<number, number>();
  #traceDue = false;

  constructor(memory: MemoryMap, options: CpuOptions = {}) {
    super(memory);
    this.#onException = options.onException;
  }

  get pc(): number {
    return this.next >>> 0;
  }

  set pc(address: number) {
    this.next = address | 0;
  }

  get usp(): number {
    return this.#stack(!this.supervisor);
  }

  set usp(address: number) {
    this.#setStack(!this.supervisor, address);
  }

  get ssp(): number {
    return this.#stack(this.supervisor);
  }

  set ssp(address: number) {
    this.#setStack(this.supervisor, address);
  }

  get carry(): boolean {
    return this.carryBit !== 0;
  }

  set carry(isSet: boolean) {
    this.carryBit = isSet ? 1 : 0;
  }

  /** Clocks since the start. A hook or a device may add to it. */
  get clock(): number {
    return this.#sliceEnd - this.budget;
  }

  set clock(clock: number) {
    this.#sliceEnd = clock;
    this.budget = 0;
  }

  /** Runs whole instructions until the clock is at or past `untilClock`. */
  run(untilClock: number): RunOutcome {
    if (this.#outcome === "stopped") this.#outcome = "reached";
    while (this.#outcome === "reached" && this.clock < untilClock) {
      try {
        this.#runSlice(untilClock);
      } catch (error) {
        if (!(error instanceof AccessFault)) throw error;
        this.#takeFault(error);
      }
    }
    return this.#outcome;
  }

  /** Runs one instruction, or enters one interrupt. */
  step(): RunOutcome {
    return this.run(this.clock + 1);
  }

  /** For a hook or a device: makes `run` return after the present instruction. */
  stop(): void {
    if (this.#outcome === "reached") this.#outcome = "stopped";
    this.leaveLoop();
  }

  /** Asks for one interrupt, which waits until the mask lets it in. */
  interrupt(level: number, vector: number = Vector.autovector + level): void {
    this.#requests.set(level, vector);
    this.leaveLoop();
  }

  override leaveLoop(): void {
    this.#sliceEnd -= this.budget;
    this.budget = 0;
  }

  override raise(vector: number): void {
    // An instruction that was refused did not run, so it is not traced.
    if (this.next === this.instruction) this.#traceDue = false;
    this.budget -= vector >= Vector.trap0 ? ExceptionClocks.trap : ExceptionClocks.other;
    if (!this.#onException?.({ vector, instructionAddress: this.instruction >>> 0 })) enterHandler(this, vector);
  }

  #runSlice(untilClock: number): void {
    if (this.#requests.size > 0 && this.#takeInterrupt()) return;
    if (this.waiting) {
      if (Number.isFinite(untilClock)) this.clock = untilClock;
      else this.stop();
      return;
    }
    const { clock } = this;
    this.#traceDue = (this.system & TRACE) !== 0;
    this.budget = this.#traceDue ? 1 : Math.min(Math.ceil(untilClock - clock), LONGEST_SLICE) | 0;
    this.#sliceEnd = clock + this.budget;
    execute(this);
    if (!this.#traceDue) return;
    this.waiting = false;
    this.raise(Vector.trace);
  }

  #takeInterrupt(): boolean {
    const level = Math.max(...this.#requests.keys());
    if (level < UNMASKABLE_LEVEL && level << 8 <= (this.system & INTERRUPT_MASK)) return false;
    const vector = this.#requests.get(level)!;
    this.#requests.delete(level);
    this.waiting = false;
    this.instruction = this.next;
    this.steps = 0;
    this.budget -= ExceptionClocks.interrupt;
    if (this.#onException?.({ vector, instructionAddress: this.pc })) return true;
    enterHandler(this, vector);
    this.system = (this.system & ~INTERRUPT_MASK) | (level << 8);
    return true;
  }

  #takeFault(fault: AccessFault): void {
    const { vector, address } = fault;
    const status = faultStatus(this, fault);
    this.rewind();
    this.budget -= ExceptionClocks.fault;
    if (this.#onException?.({ vector, instructionAddress: this.pc, faultAddress: address })) return;
    try {
      enterHandler(this, vector, { address, status });
      // Fetching the handler's first word is still part of the exception.
      this.memory.read16(this.next);
    } catch (error) {
      if (!(error instanceof AccessFault)) throw error;
      this.#outcome = "halted";
    }
  }

  #stack(isActive: boolean): number {
    return (isActive ? this.registers[SP]! : this.otherStack) >>> 0;
  }

  #setStack(isActive: boolean, address: number): void {
    if (isActive) this.registers[SP] = address;
    else this.otherStack = address | 0;
  }
}

function execute(cpu: CpuState): void {
  const handlers = HANDLERS;
  const clocks = CLOCKS;
  do {
    cpu.instruction = cpu.next;
    cpu.steps = 0;
    const opcode = cpu.fetch16() & 0xffff;
    cpu.budget = (cpu.budget - clocks[opcode]!) | 0;
    handlers[opcode]!(cpu, opcode);
  } while (cpu.budget > 0);
}
