// The simulated devices. They run in a browser too.
export * from "./cdi/index.js";
export * from "./drive/index.js";
export { type PceDriveOptions, type PceFaults, SimulatedPceDrive } from "./pce/drive.js";
export { type PcEngineOptions, SimulatedPcEngine, simulatePcEngine } from "./pce/pc-engine.js";
export { pceSeekMs } from "./pce/seek.js";
export { VirtualClock } from "./virtual-clock.js";
