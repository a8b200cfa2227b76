export { type SimulatedDrive, simulateDrive } from "../drive/drive.js";
export type {
  DriveFaults,
  DriveStatistics,
  SimulatedDamage,
  SimulatedDriveOptions,
  SimulatedScratch,
} from "../drive/options.js";
