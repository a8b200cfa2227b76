import { Cpu, type CpuOptions } from "../../../sim/m68k/cpu.js";
import { MemoryMap } from "../../../sim/m68k/memory-map.js";

export const START = 0x1000;
export const DATA = 0x2000;
export const USER_STACK = 0x6000;
export const SUPERVISOR_STACK = 0x7000;
export const UNMAPPED = 0x900000;
export const handlerOf = (vector: number) => 0x4000 + vector * 16;

/** A processor in supervisor state, about to run `words` in 32 KiB of RAM. A0 and A1 point at data. */
export function cpuWith(words: number[], options: CpuOptions = {}) {
  const memory = new MemoryMap();
  memory.addRam(0, new Uint8Array(0x8000));
  for (let vector = 2; vector < 256; vector++) memory.write32(vector * 4, handlerOf(vector));
  const cpu = new Cpu(memory, options);
  place(cpu, START, words);
  Object.assign(cpu, { pc: START, ssp: SUPERVISOR_STACK, usp: USER_STACK });
  cpu.a.set([DATA, DATA + 0x100]);
  return cpu;
}

export function place(cpu: Cpu, address: number, words: number[]) {
  for (const [index, word] of words.entries()) cpu.memory.write16(address + 2 * index, word);
}

export function steps(cpu: Cpu, count: number) {
  for (let done = 0; done < count; done++) cpu.step();
}
