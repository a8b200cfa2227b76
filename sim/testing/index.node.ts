// The test kit, for any test runner: the simulated devices, builders, stand-in services and the conformance check.
export { buildModule, buildProgramModule, type ModuleSpec, type ProgramSpec } from "../../src/cdi/module-builder.js";
export { buildPlayerRom, type PlayerRomSpec } from "../cdi/roms.js";
export { type PlayerServer, type ServePlayerOptions, servePlayer } from "../cdi/serve.node.js";
export { buildDisc, type DiscPlan, type TrackPlan } from "../disc/build-disc.js";
export { buildCdiDisc, buildIsoImage, type FilePlan, type FileSystemPlan } from "../disc/build-files.js";
export * from "../index.js";
export { buildPceDisc, type PceDiscSpec } from "../pce/build-disc.js";
export { type BramSaveSpec, buildBackupRam } from "../pce/build-save.js";
export { buildPceDataTrack, type PceTrackSpec } from "../pce/build-track.js";
export * from "../services/index.js";
export * from "../services/index.node.js";
export { type ConformanceOptions, type ConformanceReport, checkConformance, type RuleResult } from "./conformance.js";
