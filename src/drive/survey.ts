import { type AnyErrorCode, isDiscwireError } from "../../protocol/index.js";
import type { DriveIdentity } from "../../protocol/mmc/index.js";
import type { AbortOptions } from "../core/index.js";
import type { Disc } from "../disc/index.js";
import { type DriveState, unlessRefused } from "../mmc/index.js";
import type { Drive } from "./drive.js";

/** What can be said of the disc in a drive. Several apply at once: a mixed disc is also `audio` and `data`. */
export const DISC_TRAITS = [
  "disc",
  "audio",
  "data",
  "mixed",
  "xa",
  "cd-i",
  "multisession",
  "dvd",
  "blank",
  "erasable",
] as const;
/** Something that is true of the disc in a drive. `dvd` covers every later kind of disc too. @public */
export type DiscTrait =
  "disc" | "audio" | "data" | "mixed" | "xa" | "cd-i" | "multisession" | "dvd" | "blank" | "erasable";

/** A drive that was found. One that could not be asked has only its name and a `problem`. @public */
export interface DriveListing {
  /** The name to open it by. */
  readonly name: string;
  /** Its maker, model and firmware. */
  readonly identity?: DriveIdentity;
  /** Whether it holds a disc and is ready. */
  readonly state?: DriveState;
  /** The traits of its disc; none without one. */
  readonly holds: readonly DiscTrait[];
  /** Why it could not be asked. */
  readonly problem?: { readonly code: AnyErrorCode; readonly message: string; readonly hint: string | undefined };
}

/** Which drives are wanted. All that is given must be true. @public */
export interface DriveFilter extends AbortOptions {
  /** The disc has all of these traits. */
  readonly holding?: readonly DiscTrait[];
  /** The disc has at least one of these. */
  readonly holdingAny?: readonly DiscTrait[];
  /** Any other test of the disc, such as for a file on it. */
  readonly matches?: (disc: Disc) => boolean | Promise<boolean>;
}

const FIRST_DVD_PROFILE = 0x10;
const NON_CONFORMING_PROFILE = 0xffff;

/** The traits of the disc in a drive that is ready. */
export async function discTraits(drive: Drive, options: AbortOptions = {}): Promise<DiscTrait[]> {
  const information = await unlessRefused(drive.discInformation(options));
  const profile = (await unlessRefused(drive.configuration(options)))?.currentProfile?.code ?? 0;
  const blank = information?.status === "blank";
  const toc = blank ? undefined : await drive.readToc({ signal: options.signal });
  const tracks = toc?.tracks ?? [];
  const [audio, data] = [tracks.some(({ type }) => type === "audio"), tracks.some(({ type }) => type !== "audio")];
  const traits: Record<DiscTrait, boolean> = {
    disc: true,
    audio,
    data,
    mixed: audio && data,
    xa: toc?.discType === "xa",
    "cd-i": toc?.discType === "cd-i",
    multisession: tracks.some(({ session }) => session > 1),
    dvd: profile >= FIRST_DVD_PROFILE && profile !== NON_CONFORMING_PROFILE,
    blank,
    erasable: information?.erasable ?? false,
  };
  return DISC_TRAITS.filter((trait) => traits[trait]);
}

async function passes(drive: Drive, holds: readonly DiscTrait[], filter: DriveFilter): Promise<boolean> {
  const has = (trait: DiscTrait): boolean => holds.includes(trait);
  if (filter.holding?.every(has) === false || filter.holdingAny?.some(has) === false) return false;
  if (!filter.matches) return true;
  if (!has("disc") || has("blank")) return false;
  await using disc = await drive.openDisc({ signal: filter.signal });
  return await filter.matches(disc);
}

async function survey(
  name: string,
  open: (name: string) => Promise<Drive>,
  filter: DriveFilter,
): Promise<DriveListing | undefined> {
  let known: DriveListing = { name, holds: [] };
  try {
    await using drive = await open(name);
    known = { ...known, identity: await drive.inquiry(filter) };
    if ((await drive.state(filter)) === "not-ready") await drive.waitUntilReady(filter);
    known = { ...known, state: await drive.state(filter) };
    const holds = known.state === "ready" ? await discTraits(drive, filter) : [];
    return (await passes(drive, holds, filter)) ? { ...known, holds } : undefined;
  } catch (error) {
    if (!isDiscwireError(error)) throw error;
    return { ...known, problem: { code: error.code, message: error.message, hint: error.hint } };
  }
}

/** The drives that pass the filter, and those that could not be asked, since they might have. */
export async function surveyDrives(
  names: readonly string[],
  open: (name: string) => Promise<Drive>,
  filter: DriveFilter = {},
): Promise<DriveListing[]> {
  const listings = await Promise.all(names.map((name) => survey(name, open, filter)));
  return listings.filter((listing) => listing !== undefined);
}
