export { type SimulatedDrive, simulateDrive } from "../drive/drive.js";
export type {
  DriveFaults,
  DriveStatistics,
  DriveTiming,
  SimulatedDamage,
  SimulatedDriveOptions,
  SimulatedHardError,
  SimulatedScratch,
} from "../drive/options.js";
export { drawDriveTiming } from "../drive/timing.js";
