import type { Size } from "./memory-map.js";
import type { CpuState } from "./state.js";

export type Handler = (cpu: CpuState, opcode: number) => void;

/** One opcode, decoded. The handler takes any clocks that depend on data from the budget itself. */
export type Instruction = readonly [clocks: number, handler: Handler];

/**
 * A family of opcodes. In the pattern, 0 and 1 must match, `ss` is a size (so it is not 11), and other letters are
 * free. The builder gives `undefined` for an opcode that is not of the family after all.
 */
export type Form = readonly [pattern: string, build: (opcode: number) => Instruction | undefined];

/** The size in bits 7 and 6. */
export function sizeOf(opcode: number): Size {
  return (1 << ((opcode >> 6) & 3)) as Size;
}

/** The register number in bits 11 to 9. */
export function upperRegister(opcode: number): number {
  return (opcode >> 9) & 7;
}

/** How far left a value of this size must go for its sign to be bit 31. Flags are then the same for every size. */
export function alignment(size: Size): number {
  return 32 - size * 8;
}

/** The bits of a data register that an operation of this size leaves alone. */
export function keptBits(size: Size): number {
  return size === 4 ? 0 : -1 << (size * 8);
}

/** The number from 1 to 8 in bits 11 to 9. */
export function quickValue(opcode: number): number {
  return upperRegister(opcode) || 8;
}
