import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Cpu } from "../../../sim/m68k/cpu.js";
import { MemoryMap } from "../../../sim/m68k/memory-map.js";

const FIRMWARE = fileURLToPath(new URL("../../../firmware-stubs", import.meta.url));
const FLAGS = [
  ...["-m68000", "-mpcrel", "-ffreestanding", "-Os", "-fomit-frame-pointer", "-fno-strict-aliasing", "-nostdlib"],
  ...["-fno-tree-loop-distribute-patterns", "-fno-jump-tables", "-Wall", "-Wextra", "-Werror", "-static"],
  ...["-Wl,-T,flat.ld,-z,noexecstack,--build-id=none"],
];
const CODE = 0x14000;
/** The code may use 300 bytes of stack besides its arguments. Below that nothing is mapped. */
const STACK_TOP = 0x12000;
const STACK_BYTES = 300;
const RETURN = 0x13000;
const TRAP_0 = Uint8Array.of(0x4e, 0x40);
const PRESERVED = [2, 3, 4, 5, 6, 7, 10, 11, 12, 13, 14];

export type Program = ReturnType<typeof compile>;

/** Builds the firmware's files whose names start with `prefix` into one flat image. */
export function compile(prefix: string, flags: string[] = []) {
  const work = mkdtempSync(join(tmpdir(), "m68k-"));
  const tool = (name: string, ...args: string[]) =>
    execFileSync(`m68k-linux-gnu-${name}`, args, { cwd: FIRMWARE, encoding: "utf8" });
  try {
    const sources = readdirSync(FIRMWARE).filter((name) => name.startsWith(prefix) && /\.[cS]$/.test(name));
    tool("gcc", ...FLAGS, ...flags, ...sources, "-o", join(work, "image"));
    tool("objcopy", "-O", "binary", "-j", ".text", join(work, "image"), join(work, "flat"));
    const listing = tool("nm", "-n", join(work, "image")).matchAll(/^(\w+) \w (\S+)$/gm);
    const symbols = new Map([...listing].map(([, address, name]) => [name, CODE + Number.parseInt(address, 16)]));
    return { code: new Uint8Array(readFileSync(join(work, "flat"))), symbols };
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** A number that one of the firmware's headers defines. */
export function defined(header: string, name: string) {
  return Number(new RegExp(`#define ${name} (\\d+)`).exec(readFileSync(join(FIRMWARE, header), "utf8"))![1]);
}

/** Calls C functions on the core. Any stray access, and any change to a register that C preserves, throws. */
export class Machine {
  readonly memory = new MemoryMap();
  readonly cpu = new Cpu(this.memory, {
    onException: ({ vector, instructionAddress, faultAddress }) => {
      if (instructionAddress !== RETURN) {
        throw new Error(`Exception ${vector} at ${instructionAddress.toString(16)}: ${faultAddress?.toString(16)}`);
      }
      this.cpu.stop();
      return true;
    },
  });

  constructor(readonly program: Program) {
    this.memory.addRom(CODE, program.code, { writes: "fault" });
    this.memory.addRom(RETURN, TRAP_0);
    this.memory.addRam(STACK_TOP - STACK_BYTES, new Uint8Array(STACK_BYTES + 32));
  }

  call(name: string, ...args: number[]) {
    const { cpu } = this;
    for (const register of PRESERVED) cpu.registers[register] = 0x51515151 + register;
    cpu.a[7] = STACK_TOP + 4 + 4 * args.length;
    for (const value of [RETURN, ...args].reverse()) cpu.push32(value);
    cpu.pc = this.program.symbols.get(name)!;
    if (cpu.run(cpu.clock + 1e10) !== "stopped") throw new Error(`${name} did not return.`);
    if (PRESERVED.some((register) => cpu.registers[register] !== 0x51515151 + register)) {
      throw new Error(`${name} changed its caller's registers.`);
    }
    return cpu.d[0];
  }
}
