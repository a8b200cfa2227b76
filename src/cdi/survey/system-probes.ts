// The kernel's calls, and where the ROMs lie.
import { hex, Os9Call } from "../../../protocol/index.js";
import { CARTRIDGE_ROM, TAG_FROM_END } from "../identify/boards.js";
import { endOf, holds, overlap } from "../identify/ranges.js";
import { os9Call, repeat, systemAllocator } from "../os9-calls.js";
import type { Session } from "../session.js";
import type { Registers } from "../stub/stub.js";
import type { Probes, Seen } from "./survey.js";

const TIMED_TICKS = 100;
const READ_LONG_GLOBAL = 0x80000004;
const TICK_COUNT_GLOBAL = 0x54;
const REQUESTS = [
  ["granted", 0x10000],
  ["small-only", 0x400],
] as const;

async function tryCall(session: Session, call: number, registers: Registers, value: string): Promise<Seen> {
  const { error } = await os9Call(session.stub, { call, registers }, repeat);
  return error === undefined ? { value } : { value: "refused", detail: `error ${error}` };
}

export const SYSTEM_PROBES: Probes = {
  async sleep(session) {
    const { wire } = session.stub;
    const timed = async (ticks: number): Promise<[Seen, number]> => {
      const began = wire.now();
      return [await tryCall(session, Os9Call.Sleep, { d0: ticks }, ""), wire.now() - began];
    };
    const [[seen, callMs], [, sleepMs]] = [await timed(1), await timed(TIMED_TICKS)];
    const tickMs = (sleepMs - callMs) / TIMED_TICKS;
    return seen.value
      ? seen
      : { value: `${Math.round(tickMs / 5) * 5}ms`, detail: `a tick took ${tickMs.toFixed(1)} ms` };
  },
  tickCount: (session) => tryCall(session, Os9Call.SetSys, { d0: TICK_COUNT_GLOBAL, d1: READ_LONG_GLOBAL }, "given"),
  async memoryRequests({ stub }) {
    const allocator = systemAllocator(stub);
    for (const [value, size] of REQUESTS) {
      const block = await allocator.allocate(size);
      if (!block) continue;
      await allocator.free(block);
      return { value };
    }
    return stub.checksFrames ? { value: "refused" } : { detail: "no block's address came through this stub" };
  },
  async blockMap(session) {
    const { address, size } = await session.staging();
    return await tryCall(session, Os9Call.GBlkMp, { d0: 0, d1: size, a0: address }, "given");
  },
  async copyMemory(session) {
    // Which register a classic stub takes for A1 is a guess, and a wrong one would make this write somewhere.
    if (!session.stub.checksFrames) return { detail: "it is not tried through this stub" };
    const { address } = await session.staging();
    return await tryCall(session, Os9Call.CpyMem, { d0: 0, d1: 1, a0: address, a1: address + 2 }, "works");
  },
  async groups(_session, { modules, roms }) {
    const rom = roms.find(({ kind }) => kind === "system");
    const inside = modules.filter(({ address }) => rom && holds(rom, address));
    if (!rom || inside.length === 0) return {};
    if (inside.every(({ group }) => group.size >= rom.size)) return { value: "chip" };
    return { value: inside.every(({ group, size }) => group.size === size) ? "modules" : "runs" };
  },
  async memoryList(_session, { memory, roms }) {
    const listed = memory.filter(({ isRom }) => !isRom);
    const covered = roms.filter((rom) => listed.some((area) => overlap(area, rom)));
    if (memory.length === 0) return { value: "absent" };
    if (covered.some(({ kind }) => kind !== "cartridge")) return { value: "covers-all" };
    return {
      value:
        covered.length > 0 || listed.some((area) => overlap(area, CARTRIDGE_ROM)) ? "covers-cartridge" : "ram-only",
    };
  },
  async cartridgeModules(_session, { roms }) {
    const address = roms.find(({ kind }) => kind === "cartridge")?.address;
    if (address === undefined) return { detail: "no cartridge's ROM was found" };
    const value =
      address === CARTRIDGE_ROM.address ? "first-copy" : holds(CARTRIDGE_ROM, address) ? "second-copy" : "elsewhere";
    return { value, detail: hex(address, 6) };
  },
  async romPlace(_session, { roms, board }) {
    const rom = roms.find(({ kind }) => kind === "system");
    if (!rom) return {};
    const isGuessed = board === "Maxi-MMC" || board === "Roboco";
    return { value: isGuessed ? (rom.sizeKnown ? "usual" : "elsewhere") : undefined, detail: hex(rom.address, 6) };
  },
  async romTag(session, { roms }) {
    const rom = roms.find(({ kind, sizeKnown }) => kind === "system" && sizeKnown);
    const tag = rom && (await session.readExactly(endOf(rom) - TAG_FROM_END, 2));
    return tag
      ? { value: tag[0] === 0xff ? "blank" : "model", detail: `ID ${hex(tag[0]!, 2)}, release ${hex(tag[1]!, 2)}` }
      : {};
  },
};
