import { expect, test } from "vitest";
import { cpuWith, DATA, place, START, SUPERVISOR_STACK, steps } from "./setup.js";

const [X, N, Z, V, C] = [16, 8, 4, 2, 1];

test.each([
  ["add.b overflows", 0xd001, 0x1234567f, 1, 0, 0x12345680, N | V],
  ["add.l carries", 0xd081, 0xffffffff, 1, 0, 0, X | Z | C],
  ["sub.w borrows", 0x9041, 0x10000, 1, 0, 0x1ffff, X | N | C],
  ["cmp.l leaves X", 0xb081, 5, 5, X, 5, X | Z],
  ["addx.w only ever clears Z", 0xd141, 0xffff, 0, X, 0, X | C],
  ["neg.b of the least number", 0x4400, 0x80, 0, 0, 0x80, X | N | V | C],
  ["eor.w", 0xb340, 0xf0f0f0f0, 0xffff, V | C, 0xf0f00f0f, 0],
  ["abcd", 0xc101, 0x58, 0x67, Z, 0x25, X | C],
  ["sbcd", 0x8101, 0x20, 0x01, X, 0x18, 0],
  ["muls", 0xc1c1, 0xfffe, 3, 0, 0xfffffffa, N],
  ["divs keeps the dividend's sign in the remainder", 0x81c1, 0xfffffff9, 2, 0, 0xfffffffd, N],
  ["divu leaves its register on overflow", 0x80c1, 0x10000, 1, 0, 0x10000, N | V],
  ["asl.b notices a change of sign", 0xe500, 0x50, 0, 0, 0x40, X | V | C],
  ["lsr.l by 32", 0xe2a8, 0x80000000, 32, 0, 0, X | Z | C],
  ["roxr.w", 0xe250, 2, 0, X, 0x8001, N],
  ["rol.b by 0", 0xe338, 0x81, 0, X | C, 0x81, X | N],
  ["bset counts bits modulo 32", 0x03c0, 0, 33, 0, 2, Z],
  ["ext.w", 0x4880, 0x12340080, 0, 0, 0x1234ff80, N],
  ["tas", 0x4ac0, 0x100, 0, V | C, 0x180, Z],
  ["slt", 0x5dc0, 0, 0, V, 0xff, V],
  ["trapv without overflow", 0x4e76, 0, 0, 0, 0, 0],
])("%s", (_name, opcode, d0, d1, flags, result, resultFlags) => {
  const cpu = cpuWith([opcode]);
  cpu.d.set([d0, d1]);
  cpu.ccr = flags;
  cpu.step();
  expect([cpu.d[0], cpu.ccr, cpu.pc]).toEqual([result, resultFlags, START + 2]);
});

test("tas sets the top bit of a byte in memory", () => {
  const cpu = cpuWith([0x4ad8]);
  place(cpu, DATA, [0x0102]);
  cpu.step();
  expect([cpu.memory.read16(DATA), cpu.a[0], cpu.ccr]).toEqual([0x8102, DATA + 1, 0]);
});

test("a byte pushed on the stack keeps it even", () => {
  const cpu = cpuWith([0x1f00]);
  cpu.step();
  expect(cpu.ssp).toBe(SUPERVISOR_STACK - 2);
});

test("a subroutine sums a table and restores its caller's registers", () => {
  const save = [0x48e7, 0x4080];
  const loop = [0x7203, 0xd058, 0x51c9, 0xfffc];
  const restore = [0x4cdf, 0x0102, 0x4e75];
  const cpu = cpuWith([0x6102, 0x60fe, ...save, ...loop, ...restore]);
  place(cpu, DATA, [1, 20, 300, 4000]);
  cpu.d[1] = 77;
  cpu.run(1000);
  expect([cpu.d[0], cpu.d[1], cpu.a[0], cpu.ssp, cpu.pc]).toEqual([4321, 77, DATA, SUPERVISOR_STACK, START + 2]);
});

test("code that has run can be overwritten", () => {
  const cpu = cpuWith([0x7001, 0x31fc, 0x7002, START, 0x60f6]);
  steps(cpu, 4);
  expect(cpu.d[0]).toBe(2);
});
