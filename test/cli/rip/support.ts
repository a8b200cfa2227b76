import { join } from "node:path";
import { vi } from "vitest";
import * as drives from "../../../sim/drive/drive.js";
import { convertDisc } from "../../../src/disc/index.node.js";
import { discwire } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";

/** Saves a disc as an image, and runs commands in an empty folder. `IMAGE` in an argument stands for its path. */
export async function withImage(disc) {
  const [image, cwd] = [join(scratchFolder(), "disc.cue"), scratchFolder()];
  await convertDisc(disc, image);
  const run = (line: string, env = {}) =>
    discwire(
      line.split(" ").map((word) => word.replace("IMAGE", image)),
      { cwd, env },
    );
  return { cwd, run };
}

/** Gives the next `sim:` drive these faults. */
export function nextDriveHas(faults) {
  const spy = vi.spyOn(drives, "simulateDrive").mockImplementation((options) => {
    spy.mockRestore();
    return drives.simulateDrive({ ...options, ...faults });
  });
}
