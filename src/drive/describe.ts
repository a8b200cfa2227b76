import { isDiscwireError } from "../../protocol/index.js";
import type {
  DiscCapacity,
  DiscInformation,
  DriveCapabilities,
  DriveConfiguration,
  DriveIdentity,
  DvdPhysicalFormat,
} from "../../protocol/mmc/index.js";
import type { AbortOptions } from "../core/index.js";
import type { DriveState } from "../mmc/index.js";
import type { Drive } from "./drive.js";
import { type DiscTrait, discTraits } from "./survey.js";

/** What a drive says of the disc in it. Whatever it will not tell is undefined. @public */
export interface DriveDiscReport {
  /** What kind of disc it is. */
  readonly holds: readonly DiscTrait[] | undefined;
  /** Whether it is blank or erasable, and its sessions. */
  readonly information: DiscInformation | undefined;
  /** How much is recorded, or for a blank disc how much it can hold. */
  readonly capacity: DiscCapacity | undefined;
  /** The layers and book type of a DVD. */
  readonly dvd: DvdPhysicalFormat | undefined;
}

/** What {@link describeDrive} finds. Whatever the drive will not tell is undefined. @public */
export interface DriveReport {
  /** The name that the drive was opened by. */
  readonly name: string;
  /** Its maker, model and firmware. */
  readonly identity: DriveIdentity;
  /** Whether it holds a disc and is ready. */
  readonly state: DriveState;
  /** Its features, profiles and interface. */
  readonly configuration: DriveConfiguration | undefined;
  /** What it claims that it can do. */
  readonly capabilities: DriveCapabilities | undefined;
  /** The disc, if the drive is ready. */
  readonly disc: DriveDiscReport | undefined;
}

function ifTold<Result>(job: Promise<Result>): Promise<Result | undefined> {
  return job.catch((error: unknown) => {
    if (!isDiscwireError(error) || error.code === "drive-gone") throw error;
    return undefined;
  });
}

async function describeDisc(drive: Drive, options: AbortOptions): Promise<DriveDiscReport> {
  const holds = await ifTold(discTraits(drive, options));
  return {
    holds,
    information: await ifTold(drive.discInformation(options)),
    capacity: await ifTold(holds?.includes("blank") ? drive.formatCapacity(options) : drive.capacity(options)),
    dvd: holds?.includes("dvd") ? await ifTold(drive.dvdPhysicalFormat(options)) : undefined,
  };
}

/** Asks a drive what it is, can do and holds, once its disc has spun up. @public */
export async function describeDrive(drive: Drive, options: AbortOptions = {}): Promise<DriveReport> {
  await ifTold(drive.waitUntilReady(options));
  const state = await drive.state(options);
  return {
    name: drive.name,
    identity: await drive.inquiry(options),
    state,
    configuration: await ifTold(drive.configuration(options)),
    capabilities: await ifTold(drive.capabilities(options)),
    disc: state === "ready" ? await describeDisc(drive, options) : undefined,
  };
}
