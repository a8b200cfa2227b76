import { crc32 } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { Random } from "../../../sim/random.js";
import { hasPrograms } from "../../support/peers.js";
import { compile, defined, Machine, type Program } from "./machine.js";

const TABLE = 0x20000;
const SCRATCH = 0x30002;

describe.runIf(hasPrograms("m68k-linux-gnu-gcc")).each([
  ["crc32_update", 130],
  ["crc32_bulk", 45],
])("%s on the core", (name, mostClocksPerByte) => {
  let program: Program;
  beforeAll(() => {
    program = compile("crc32");
  });

  function run(bytes: Uint8Array, address: number, previous: number) {
    const machine = new Machine(program);
    machine.memory.addRam(TABLE, new Uint8Array(1024));
    machine.memory.addRam(SCRATCH, new Random(0).bytes(defined("crc32.h", "CRC32_SCRATCH_BYTES")));
    machine.memory.addRom(address, bytes, { writes: "fault" });
    machine.call("crc32_prepare", TABLE);
    return { crc: machine.call(name, TABLE, previous, address, bytes.length, SCRATCH), clocks: machine.cpu.clock };
  }

  test.each([1, 2, 9, 2047, 2048, 2049, 2050, 3495, 3496, 3497, 3498, 65_535, 65_536, 65_537, 131_072])(
    "agrees with zlib over %i bytes, at either alignment and when chained",
    (length) => {
      const bytes = new Random(length).bytes(length);
      for (const address of [0x400000, 0x400001]) {
        for (const previous of [0, 0x89abcdef]) expect(run(bytes, address, previous).crc).toBe(crc32(bytes, previous));
      }
    },
  );

  test("leaves a CRC as it is over no bytes", () => {
    expect(run(new Uint8Array(0), 0x400001, 0x89abcdef).crc).toBe(0x89abcdef);
  });

  test(`takes under ${mostClocksPerByte} clocks a byte over a ROM`, () => {
    const rom = new Random(1).bytes(524_288);
    const { crc, clocks } = run(rom, 0x400000, 0);
    expect(crc).toBe(crc32(rom));
    expect(clocks / rom.length).toBeLessThan(mostClocksPerByte);
  });
});
