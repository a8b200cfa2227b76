export { type SimulatedDrive, simulateDrive } from "./drive.js";
export type {
  DriveFaults,
  DriveStatistics,
  SimulatedDamage,
  SimulatedDriveOptions,
  SimulatedScratch,
} from "./options.js";
