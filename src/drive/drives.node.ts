import { DiscwireError } from "../../protocol/index.js";
import { openScsiTransport, systemDriveNames } from "../mmc/index.node.js";
import { Drive } from "./drive.js";
import { type DriveFilter, type DriveListing, surveyDrives } from "./survey.js";

/** Options of {@link listDrives} and {@link findDrive}. @public */
export interface ListDrivesOptions extends DriveFilter {
  /** The devices to look at, in place of the system's CD drives. */
  readonly among?: readonly string[];
  /** Opens a drive by its name. Give `openDrive` to look at names such as `sim:IMAGE` too. */
  readonly open?: (name: string) => Promise<Drive>;
}

/** The drives that pass the filter. One that could not be asked is listed too, with its `problem`. @public */
export async function listDrives(options: ListDrivesOptions = {}): Promise<DriveListing[]> {
  const open = async (name: string): Promise<Drive> => Drive.open(await openScsiTransport(name), options);
  return surveyDrives(options.among ?? (await systemDriveNames()), options.open ?? open, options);
}

/** The name of the first drive that passes the filter, preferring one that holds a disc. @public */
export async function findDrive(options: ListDrivesOptions = {}): Promise<string> {
  const among = options.among ?? (await systemDriveNames());
  const filtered = Boolean(options.holding ?? options.holdingAny ?? options.matches);
  if (among.length === 1 && !filtered) return among[0]!;
  const listings = await listDrives({ ...options, among });
  const usable = listings.filter(({ problem }) => problem === undefined);
  const chosen = usable.find(({ state }) => state === "ready") ?? usable[0];
  if (chosen) return chosen.name;
  const problem = listings[0]?.problem;
  if (problem) throw new DiscwireError(problem.code, problem.message, { hint: problem.hint });
  throw new DiscwireError(
    "drive-not-found",
    among.length > 0 ? "No drive holds such a disc." : "No CD drive was found.",
    {
      hint: "Connect a drive and put a disc in, or name a device. sim:IMAGE is a simulated drive.",
    },
  );
}
