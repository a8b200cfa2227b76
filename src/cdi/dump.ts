import { crc32, DiscwireError, encodeLatin1, hex, isDiscwireError } from "../../protocol/index.js";
import type { WorkOptions } from "../core/index.js";
import type { RomLocation } from "./identify/locate.js";
import { firstMatch, type IdentityRules } from "./identify/rules.js";
import type { PlayerInfo } from "./inspect.js";
import { examineRom, type RomReport } from "./rom-file.js";
import { type DumpVerdict, judgeDump } from "./rom-verdict.js";
import type { Session } from "./session.js";
import type { LoadedModule } from "./system.js";

/** Options of any read from a player's memory. @public */
export interface ReadMemoryOptions extends WorkOptions {
  /** Where the player cannot give a CRC, skip the second reading. The result is then not `verified`. */
  readonly singleRead?: boolean;
}

/** Options of a ROM dump. @public */
export interface DumpRomsOptions extends ReadMemoryOptions {
  /** Is kept up to date with what has been read. Pass it again after an interruption, and the dump goes on from there. */
  readonly resume?: Map<string, Uint8Array>;
}

/** A ROM read from a player. @public */
export interface RomDump extends RomLocation, DumpVerdict {
  /** All that the processor can read of it. {@link romFileOf} gives the file that emulators load. */
  readonly bytes: Uint8Array;
  /** What its bytes show. */
  readonly report: RomReport;
}

function modulesOf(rom: RomLocation, modules: readonly LoadedModule[]): LoadedModule[] {
  return modules.filter(({ address, size }) => address >= rom.address && address + size <= rom.address + rom.size);
}

/** Names a ROM by its place and its modules' CRCs, so that another player's bytes are never resumed from. */
function resumeKey(rom: RomLocation, modules: readonly LoadedModule[]): string {
  const fingerprint = crc32(encodeLatin1(modules.map(({ address, size, crc }) => `${address} ${size} ${crc}`).join()));
  return [rom.address, rom.size, fingerprint].map((value) => hex(value, 8)).join("-");
}

async function dumpRom(
  session: Session,
  rom: RomLocation,
  info: PlayerInfo,
  rules: IdentityRules,
  options: DumpRomsOptions,
): Promise<RomDump> {
  const { resume, singleRead, onProgress, onWarning } = options;
  const modules = modulesOf(rom, info.modules);
  const key = resumeKey(rom, modules);
  const progress = (phase: string, done: number): void =>
    onProgress?.({ phase, item: rom.file, done, total: rom.size, unit: "bytes" });
  const known = resume?.get(key);
  progress("read", known?.length ?? 0);
  const { bytes, verified } = await session.read(rom, {
    singleRead,
    isRom: true,
    known,
    onFetched(fetched: Uint8Array): void {
      resume?.set(key, fetched);
      progress("read", fetched.length);
    },
    onVerified: (done) => progress("verify", done),
  });
  const report = await examineRom(bytes, { rules });
  const damaged = report.modules.filter(({ crcOk }) => !crcOk);
  const wasChecked = !singleRead || (await session.assistant()) !== undefined;
  const evidence = { address: rom.address, found: report.modules, accepted: modules };
  if (damaged.length > 0) {
    const names = damaged.slice(0, 8).map(({ name }) => name);
    const verdict = judgeDump({ ...evidence, passed: true }).verified
      ? "but the player does not use them either"
      : "so the dump is wrong";
    onWarning?.({
      code: "module-crc",
      message: `In ${rom.file} these modules fail their CRC, ${verdict}: ${names.join(", ")}.`,
    });
  }
  if (!rom.sizeKnown) {
    const message = `This board's map is not known, so ${rom.file} was sized by its modules; the chip may be larger.`;
    onWarning?.({ code: "rom-size-unknown", message });
  }
  if (!verified && wasChecked) {
    const message = `${rom.file} did not read the same each time, so the dump may be wrong.`;
    onWarning?.({ code: "rom-unsteady", message });
  }
  const named = report.known && report.file && { file: report.file, description: `${report.known.model} ROM` };
  return { ...rom, ...named, bytes, ...judgeDump({ ...evidence, passed: wasChecked ? verified : undefined }), report };
}

/** What the player showed signs of, and has no place among its ROMs. */
function unlocated(session: Session, { board, cartridge, roms, modules }: PlayerInfo, rules: IdentityRules): string[] {
  const isCartridge = (rom: RomLocation): boolean =>
    firstMatch(rules.cartridges, { modules: modulesOf(rom, modules) }) !== undefined;
  return [
    !roms.some(({ kind }) => kind === "system") && `The ${board ?? "player's"} system ROM was not found`,
    cartridge &&
      !roms.some(isCartridge) &&
      `A ${cartridge} cartridge is fitted, but its modules lie in RAM and its ROM was not found`,
    session.modulesAreCut &&
      "The module directory is longer than this stub's buffer, and a further ROM may be listed in the rest",
  ].filter((text) => typeof text === "string");
}

export async function dumpRoms(
  session: Session,
  info: PlayerInfo,
  rules: IdentityRules,
  options: DumpRomsOptions,
): Promise<RomDump[]> {
  if (info.roms.length === 0) {
    throw new DiscwireError("no-roms", "Every module of this player lies in RAM, so no ROM was found.", {
      hint: "`inspect` gives their addresses, and `readMemory` reads any range.",
    });
  }
  const dumps: RomDump[] = [];
  const missed = (reason: string): void =>
    options.onWarning?.({ code: "rom-not-dumped", message: `${reason}, so it is not dumped.` });
  for (const rom of info.roms) {
    try {
      dumps.push(await dumpRom(session, rom, info, rules, options));
    } catch (error) {
      if (!isDiscwireError(error, "memory-fault") || rom.kind === "system") throw error;
      missed(`Reading ${rom.file} at ${hex(rom.address, 8)} gives a bus error`);
    }
  }
  unlocated(session, info, rules).forEach(missed);
  return dumps;
}
