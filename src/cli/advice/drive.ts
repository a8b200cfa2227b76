import type { Advice } from "./advice.js";

const START_OVER = "Add --force to dump the disc from the start, or choose another name.";
const LIST = "Run `discwire drive list` to see the drives.";

const forDrives: Advice[string] = ({ inDrive }) =>
  inDrive ? "Clean the disc, or try another drive. `discwire disc dump` saves all that can be read." : undefined;

export const DRIVE_ADVICE: Advice = {
  "sector-unreadable": forDrives,
  "sector-damaged": forDrives,
  "sector-unconfirmed": forDrives,
  "drive-not-found": ({ name }) =>
    name ? LIST : "Connect a drive and put a disc in, or name a device. sim:IMAGE is a simulated drive.",
  "not-a-drive": ({ name }) => (name ? LIST : undefined),
  "disc-too-large": "Use `discwire disc convert` to copy a DVD to an .iso.",
  "bad-list-malformed": START_OVER,
  "dump-other-disc": ({ advice }) => `${String(advice).replace("`offset`", "--offset")} ${START_OVER}`,
};
