import { describe, test } from "vitest";
import { Drive } from "../../src/drive/drive.js";
import { driveContract } from "./contract.js";
import { dataDrive } from "./fixtures.js";

describe.each([
  ["the simulated drive", {}],
  ["one without READ CD or the long mode commands", { refuse: [0xbe, 0x5a, 0x55] }],
  ["one behind a poor adapter", { transferLimit: 9000, cutTails: true, stallsOnLongToc: true, bcdToc: true }],
])("%s", (_name, faults) => {
  test.each(Object.keys(driveContract))("%s", async (name) => {
    const { transport, iso } = await dataDrive(faults);
    await using drive = await Drive.open(transport);
    await driveContract[name](drive, iso);
  });
});
