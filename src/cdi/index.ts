export { type ConnectPlayerOptions, connectPlayer } from "./connect.js";
export { type DiagnoseLineOptions, diagnoseLine, type LineDiagnosis } from "./doctor.js";
export type { DumpRomsOptions, ReadMemoryOptions, RomDump } from "./dump.js";
export {
  type NvramFile,
  type RestoredFile,
  type RestoreNvramOptions,
  readNvram,
  restoreNvram,
} from "./files/backup.js";
export type { PlayerFile } from "./files/directory.js";
export { BUILT_IN_RULES } from "./identify/built-in-rules.js";
export type { EmulatorAdvice } from "./identify/emulators.js";
export type { RomLocation } from "./identify/locate.js";
export { type IdentityRule, type IdentityRules, parseIdentityRules } from "./identify/rules.js";
export type { PlayerInfo } from "./inspect.js";
export type { MemoryRead } from "./memory/blocks.js";
export { type CheckedModule, type ModuleHeader, type Os9Module, scanModules } from "./module.js";
export type { DeleteFileOptions, NvramSpace, Player, ReadFileOptions, WriteFileOptions } from "./player.js";
export { resetPlayer, type StartProgramOptions, startProgram } from "./program.js";
export { type ExamineRomOptions, examineRom, type KnownDump, type RomReport } from "./rom-file.js";
export {
  DISCWIRE_STUB,
  type ExecuteOptions,
  type SerialPlayer,
  type SerialPlayerOptions,
  type StubInfo,
} from "./serial-player.js";
export type { MemoryRange } from "./stub/stub.js";
export type { WireEvent } from "./stub/wire.js";
export type { LoadedModule, MemoryArea, RamUsage } from "./system.js";
