import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Cpu } from "../../../sim/m68k/cpu.js";
import { Vector } from "../../../sim/m68k/exceptions.js";
import { MemoryMap } from "../../../sim/m68k/memory-map.js";
import { hasSamples, samplePath } from "../../support/peers.js";

// The cases are for a 68000. Each is converted for the two ways in which the 68070 differs; none is skipped.
// 1. Addresses do not wrap at 24 bits, so the memory here does the wrapping.
// 2. Frames end in a format word. The supervisor stack is moved by 2 bytes to make room for it.

const ADDRESS_MASK = 0xffffff;
const REGISTERS = [..."01234567"].map((n) => `d${n}`).concat([..."0123456"].map((n) => `a${n}`));

type State = Record<string, number> & { ram: [number, number][] };
type Case = { op: string; name: string; initial: State; final: State };

function wrappingMemory(ram: Map<number, number>) {
  const memory = new MemoryMap();
  memory.addDevice(0, 2 ** 32, {
    read(address, size) {
      let value = 0;
      for (let at = 0; at < size; at++) value = value * 256 + (ram.get((address + at) & ADDRESS_MASK) ?? 0);
      return value;
    },
    write(address, size, value) {
      for (let at = 0; at < size; at++) ram.set((address + at) & ADDRESS_MASK, (value >> (8 * (size - 1 - at))) & 255);
      return true;
    },
  });
  return memory;
}

function differences({ op, name, initial, final }: Case) {
  const ram = new Map(initial.ram);
  const memory = wrappingMemory(ram);
  let formatWord: number | undefined;
  const cpu = new Cpu(memory, {
    onException({ vector }) {
      // The cases end before the trace that would follow the instruction.
      if (vector === Vector.trace) return true;
      formatWord = vector * 4;
      cpu.ssp += 2;
      return false;
    },
  });
  Object.assign(cpu, { sr: initial.sr, usp: initial.usp, ssp: initial.ssp, pc: initial.pc - 4 });
  cpu.registers.set(REGISTERS.map((register) => initial[register]));
  if (op === "RTE") memory.write16(initial.ssp + 6, 0);
  cpu.step();
  const found: string[] = [];
  const check = (what: string, actual: number, expected: number) => {
    if (actual !== expected) found.push(`${name}: ${what} is ${actual.toString(16)}, not ${expected.toString(16)}`);
  };
  for (const [index, register] of REGISTERS.entries()) check(register, cpu.registers[index] >>> 0, final[register]);
  check("sr", cpu.sr, final.sr);
  // A case's `pc` is two prefetched words ahead, unless STOP has ended the prefetching.
  check("pc", cpu.pc, (final.pc - (op === "STOP" && formatWord === undefined ? 0 : 4)) >>> 0);
  check("usp", cpu.usp, final.usp);
  check("ssp", cpu.ssp, final.ssp + (op === "RTE" && formatWord === undefined ? 2 : 0));
  if (formatWord !== undefined) check("format word", memory.read16(cpu.ssp + 6), formatWord);
  const expected = new Map(final.ram);
  if (formatWord !== undefined || op === "RTE") {
    const format = (formatWord === undefined ? initial.ssp : final.ssp) + 6;
    for (const at of [format, format + 1]) expected.set(at & ADDRESS_MASK, memory.read8(at));
  }
  for (const address of new Set([...ram.keys(), ...expected.keys()])) {
    check(`byte ${address.toString(16)}`, ram.get(address) ?? 0, expected.get(address) ?? 0);
  }
  return found;
}

describe.runIf(hasSamples())("SingleStepTests, made with MAME's microcoded 68000", () => {
  test("every case ends in the same registers and memory", () => {
    const lines = gunzipSync(readFileSync(samplePath("m68000", "cases.jsonl.gz"))).toString();
    const cases: Case[] = lines
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(cases).toHaveLength(12_500);
    expect(cases.flatMap(differences)).toEqual([]);
  });
});
