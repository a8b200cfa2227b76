import { expect, test } from "vitest";
import { cpuWith, START } from "./setup.js";

test.each([
  ["move.l d0,d1", [0x2200], 7],
  ["moveq #1,d0", [0x7001], 7],
  ["add.l d0,d1", [0xd280], 7],
  ["cmp.w d0,d1", [0xb240], 7],
  ["swap d0", [0x4840], 7],
  ["move.w (a0),d0", [0x3010], 11],
  ["move.w #1,d0", [0x303c, 1], 11],
  ["move.l (a0)+,d0", [0x2018], 15],
  ["move.w -(a0),d0", [0x3020], 14],
  ["move.w 2(a0),d0", [0x3028, 2], 18],
  ["move.w 0(a0,d0),d0", [0x3030, 0], 21],
  ["move.w $2000.l,d0", [0x3039, 0, 0x2000], 19],
  ["move.b (a0)+,(a1)+", [0x12d8], 15],
  ["cmpm.b (a0)+,(a1)+", [0xb308], 18],
  ["add.l d0,(a0)", [0xd190], 23],
  ["bra.s", [0x6002], 13],
  ["beq.s, not taken", [0x6702], 13],
  ["dbf d1, looping", [0x51c9, 0xfffe], 17],
  ["lsl.l #8,d0", [0xe188], 37],
  ["lsr.w d1,d0", [0xe268], 28],
  ["bsr.s", [0x6102], 21],
  ["rts", [0x4e75], 15],
  ["trap #0", [0x4e40], 52],
  ["mulu d1,d0", [0xc0c1], 76],
  ["divu d1,d0", [0x80c1], 130],
  ["movem.l d0-d2,-(sp)", [0x48e7, 0xe000], 56],
])("%s takes the 68070's clocks, when first decoded and afterwards", (_name, words, clocks) => {
  for (let round = 0; round < 2; round++) {
    const cpu = cpuWith(words);
    cpu.d[1] = 5;
    cpu.step();
    expect(cpu.clock).toBe(clocks);
  }
});

test("run ends with the first instruction that reaches the clock, also beyond 32 bits", () => {
  const cpu = cpuWith([0x60fe]);
  cpu.clock = 2 ** 40;
  expect(cpu.run(2 ** 40 + 100)).toBe("reached");
  expect(cpu.clock).toBe(2 ** 40 + 8 * 13);
  expect(cpu.run(0)).toBe("reached");
  expect(cpu.clock).toBe(2 ** 40 + 8 * 13);
});

test("a hook sees the clock, adds to it and stops the run, which can then go on", () => {
  const cpu = cpuWith([0x4e71, 0x4e40, 0x60fe], {
    onException() {
      cpu.clock += 1000;
      cpu.stop();
      return true;
    },
  });
  expect(cpu.run(1e6)).toBe("stopped");
  expect([cpu.clock, cpu.pc]).toEqual([7 + 52 + 1000, START + 4]);
  expect(cpu.run(2000)).toBe("reached");
});
