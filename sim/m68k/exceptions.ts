import type { AccessFault } from "./memory-map.js";
import { type CpuState, SP, SUPERVISOR, TRACE } from "./state.js";

/** Exception numbers. A vector's address is four times its number. */
export const Vector = {
  busError: 2,
  addressError: 3,
  illegalInstruction: 4,
  zeroDivide: 5,
  check: 6,
  overflowTrap: 7,
  privilegeViolation: 8,
  trace: 9,
  lineA: 10,
  lineF: 11,
  formatError: 14,
  /** Add the level, 1 to 7. */
  autovector: 24,
  /** Add the trap's number, 0 to 15. */
  trap0: 32,
} as const;

const SHORT_FRAME_BYTES = 8;
const LONG_FRAME_BYTES = 34;
const SHORT_FORMAT = 0x0;
const LONG_FORMAT = 0xf;
/** Offsets in a frame. Those from `status` on are only in the long one. */
const Frame = { sr: 0, pc: 2, format: 6, status: 8, faultAddress: 20, dataIn: 24 } as const;
const Status = { noRerun: 0x8000, fetch: 0x2000, data: 0x1000, byte: 0x0200, read: 0x0100 } as const;
const FunctionCode = { data: 1, program: 2, supervisor: 4 } as const;
/** What RTE takes for a long frame, beyond its time for a short one. */
const LongReturnClocks = { rerun: 107, noRerun: 101 } as const;

/** The long frame's special status word. Call it before the instruction is rewound. */
export function faultStatus(cpu: CpuState, fault: AccessFault): number {
  const isFetch = !fault.isWrite && fault.size === 2 && fault.address === (cpu.next - 2) >>> 0;
  return (
    (isFetch ? Status.fetch | FunctionCode.program : Status.data | FunctionCode.data) |
    (cpu.supervisor ? FunctionCode.supervisor : 0) |
    (fault.size === 1 ? Status.byte : 0) |
    (fault.isWrite ? 0 : Status.read)
  );
}

/** Stacks a frame, a long one if there is a `fault`, and goes to the vector's handler. */
export function enterHandler(cpu: CpuState, vector: number, fault?: { address: number; status: number }): void {
  const { memory, registers, sr } = cpu;
  cpu.sr = (sr | SUPERVISOR) & ~TRACE;
  const frame = (registers[SP]! - (fault ? LONG_FRAME_BYTES : SHORT_FRAME_BYTES)) | 0;
  memory.write16(frame + Frame.sr, sr);
  memory.write32(frame + Frame.pc, cpu.next);
  memory.write16(frame + Frame.format, ((fault ? LONG_FORMAT : SHORT_FORMAT) << 12) | (vector * 4));
  if (fault) {
    memory.writeBytes(frame + SHORT_FRAME_BYTES, new Uint8Array(LONG_FRAME_BYTES - SHORT_FRAME_BYTES));
    memory.write16(frame + Frame.status, fault.status);
    memory.write32(frame + Frame.faultAddress, fault.address);
  }
  registers[SP] = frame;
  cpu.next = memory.readSigned32(vector * 4);
}

/**
 * RTE. The chip resumes a faulted instruction in the middle; this core starts it again, which differs only if the
 * instruction had already touched a device.
 */
export function returnFromHandler(cpu: CpuState): void {
  const { memory, registers } = cpu;
  const frame = registers[SP]!;
  const format = memory.read16(frame + Frame.format) >> 12;
  if (format !== SHORT_FORMAT && format !== LONG_FORMAT) {
    refuse(cpu, Vector.formatError);
    return;
  }
  const sr = memory.read16(frame + Frame.sr);
  const pc = memory.readSigned32(frame + Frame.pc);
  if (format === LONG_FORMAT) {
    const skips = memory.read16(frame + Frame.status) & Status.noRerun;
    if (skips) memory.excuseOnce(memory.read32(frame + Frame.faultAddress), memory.read32(frame + Frame.dataIn));
    cpu.budget -= skips ? LongReturnClocks.noRerun : LongReturnClocks.rerun;
  }
  registers[SP] = frame + (format === LONG_FORMAT ? LONG_FRAME_BYTES : SHORT_FRAME_BYTES);
  cpu.sr = sr;
  cpu.next = pc;
}

/** Takes an exception in place of the present instruction, so that the frame points at it. */
export function refuse(cpu: CpuState, vector: number): void {
  cpu.next = cpu.instruction;
  cpu.raise(vector);
}
