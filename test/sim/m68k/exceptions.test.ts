import { describe, expect, test } from "vitest";
import type { CpuException } from "../../../sim/m68k/cpu.js";
import { Vector } from "../../../sim/m68k/exceptions.js";
import { cpuWith, DATA, handlerOf, place, START, SUPERVISOR_STACK, steps, UNMAPPED, USER_STACK } from "./setup.js";

const RTE = 0x4e73;
const NOP = 0x4e71;

describe("short frames", () => {
  test.each([
    ["trap #5", [0x4e45], Vector.trap0 + 5, 2],
    ["trapv", [0x4e76], Vector.overflowTrap, 2],
    ["divu #0,d0", [0x80fc, 0], Vector.zeroDivide, 4],
    ["illegal", [0x4afc], Vector.illegalInstruction, 0],
    ["the 68010's movec", [0x4e7a, 0], Vector.illegalInstruction, 0],
    ["line A", [0xa000], Vector.lineA, 0],
    ["line F", [0xf000], Vector.lineF, 0],
    ["move #0,sr in user state", [0x46fc, 0], Vector.privilegeViolation, 0],
  ])("%s stacks 8 bytes, and RTE takes them back", (_name, words, vector, advance) => {
    const cpu = cpuWith(words);
    const { memory } = cpu;
    place(cpu, handlerOf(vector), [RTE]);
    cpu.sr = 0x0002;
    cpu.step();
    const frame = SUPERVISOR_STACK - 8;
    expect([cpu.pc, cpu.a[7], cpu.supervisor]).toEqual([handlerOf(vector), frame, true]);
    expect([memory.read16(frame), memory.read32(frame + 2)]).toEqual([2, START + advance]);
    expect(memory.read16(frame + 6)).toBe(vector * 4);
    cpu.step();
    expect([cpu.pc, cpu.sr, cpu.a[7], cpu.ssp]).toEqual([START + advance, 2, USER_STACK, SUPERVISOR_STACK]);
  });

  test("RTE refuses a format that it does not know", () => {
    const cpu = cpuWith([RTE]);
    place(cpu, SUPERVISOR_STACK, [0, 0, 0x3000, 0x8000]);
    cpu.step();
    expect([cpu.pc, cpu.ssp]).toEqual([handlerOf(Vector.formatError), SUPERVISOR_STACK - 8]);
  });

  test("tracing starts with the instruction after the one that asks for it", () => {
    const cpu = cpuWith([0x007c, 0x8000, NOP, NOP]);
    cpu.run(22);
    expect([cpu.pc, cpu.memory.read32(cpu.ssp + 2)]).toEqual([handlerOf(Vector.trace), START + 6]);
  });
});

describe("long frames", () => {
  const frame = SUPERVISOR_STACK - 34;

  test.each([
    ["a read of nothing", 0x3010, UNMAPPED, Vector.busError, 0x1105],
    ["a byte written to nothing", 0x1080, UNMAPPED, Vector.busError, 0x1205],
    ["RAM's address plus 16 MiB", 0x3010, 0x1000000 + DATA, Vector.busError, 0x1105],
    ["a word at an odd address", 0x3010, DATA + 1, Vector.addressError, 0x1105],
    ["a jump to an odd address", 0x4ed0, DATA + 1, Vector.addressError, 0x2106],
  ])("%s stacks 34 bytes", (_name, opcode, address, vector, status) => {
    const cpu = cpuWith([opcode]);
    const { memory } = cpu;
    cpu.a[0] = address;
    cpu.run(50);
    expect([cpu.pc, cpu.ssp]).toEqual([handlerOf(vector), frame]);
    expect(memory.read16(frame + 6)).toBe(0xf000 + vector * 4);
    expect([memory.read16(frame + 8), memory.read32(frame + 20)]).toEqual([status, address]);
  });

  test("RTE tries again, and registers are stepped only once", () => {
    const cpu = cpuWith([0x3318]); // move.w (a0)+,-(a1)
    place(cpu, DATA, [0x1234]);
    place(cpu, handlerOf(Vector.busError), [RTE]);
    cpu.a[1] = UNMAPPED + 2;
    steps(cpu, 3);
    expect(cpu.pc).toBe(handlerOf(Vector.busError));
    cpu.memory.addRam(UNMAPPED, new Uint8Array(2));
    steps(cpu, 2);
    expect([cpu.memory.read16(UNMAPPED), cpu.a[0], cpu.a[1]]).toEqual([0x1234, DATA + 2, UNMAPPED]);
    expect([cpu.pc, cpu.ssp]).toEqual([START + 2, SUPERVISOR_STACK]);
  });

  test("with bit 15 of the status word set, RTE takes the data from the frame instead, once", () => {
    const cpu = cpuWith([0x3010, 0x3010]);
    place(cpu, handlerOf(Vector.busError), [RTE]);
    cpu.a[0] = UNMAPPED;
    cpu.step();
    cpu.memory.write16(frame + 8, 0x8000);
    cpu.memory.write32(frame + 24, 0xbeef);
    steps(cpu, 2);
    expect([cpu.d[0], cpu.pc]).toEqual([0xbeef, START + 2]);
    cpu.step();
    expect(cpu.pc).toBe(handlerOf(Vector.busError));
  });

  test("a fault while stacking a fault halts the processor for good", () => {
    const cpu = cpuWith([0x4e40]);
    cpu.ssp = UNMAPPED;
    expect([cpu.run(1e6), cpu.run(2e6)]).toEqual(["halted", "halted"]);
  });
});

describe("the hook", () => {
  test("takes exceptions in place of the vector table", () => {
    const seen: [CpuException, number][] = [];
    const cpu = cpuWith([0x4e40, 0x3018], {
      onException(exception) {
        seen.push([exception, cpu.pc]);
        return true;
      },
    });
    cpu.a[0] = UNMAPPED;
    steps(cpu, 2);
    expect(seen).toEqual([
      [{ vector: Vector.trap0, instructionAddress: START }, START + 2],
      [{ vector: Vector.busError, instructionAddress: START + 2, faultAddress: UNMAPPED }, START + 2],
    ]);
    expect([cpu.ssp, cpu.a[0]]).toEqual([SUPERVISOR_STACK, UNMAPPED]);
  });

  test("may decline", () => {
    const cpu = cpuWith([0x4e40], { onException: () => false });
    cpu.step();
    expect(cpu.pc).toBe(handlerOf(Vector.trap0));
  });
});

describe("interrupts", () => {
  test("one waits until the mask lets it in, and then raises the mask", () => {
    const cpu = cpuWith([NOP, 0x46fc, 0x2200, NOP]);
    cpu.interrupt(3);
    cpu.run(30);
    expect([cpu.pc, cpu.sr >> 8]).toEqual([handlerOf(Vector.autovector + 3), 0x23]);
    expect(cpu.memory.read32(cpu.ssp + 2)).toBe(START + 6);
  });

  test("STOP lets time pass until one comes", () => {
    const cpu = cpuWith([0x4e72, 0x2000, NOP]);
    cpu.run(1e9);
    expect([cpu.clock, cpu.pc]).toEqual([1e9, START + 4]);
    cpu.interrupt(1, 64);
    cpu.step();
    expect(cpu.pc).toBe(handlerOf(64));
  });
});
