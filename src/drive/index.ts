export type { SectorFlaw } from "./data-verdict.js";
export { Drive } from "./drive.js";
export { DriveDisc, driveOf, type OpenDriveDiscOptions } from "./drive-disc.js";
export type { BadSectorRun, SalvagedSectors, SalvageOptions } from "./salvage.js";
export { scanSubcode } from "./scan.js";
export { analyzeAudioDrive } from "./secure/analyze.js";
export {
  DISC_TRAITS,
  type DiscTrait,
  type DriveFilter,
  type DriveListing,
  discTraits,
  surveyDrives,
} from "./survey.js";
