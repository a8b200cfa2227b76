export { buildPceDisc, type PceDiscSpec } from "./build-disc.js";
export { type BramSaveSpec, buildBackupRam } from "./build-save.js";
export { buildPceDataTrack, type PceTrackSpec } from "./build-track.js";
export { type PceDriveOptions, type PceFaults, SimulatedPceDrive } from "./drive.js";
export { type PcEngineOptions, SimulatedPcEngine, simulatePcEngine } from "./pc-engine.js";
export { pceSeekMs } from "./seek.js";
