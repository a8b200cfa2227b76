import { describe, expect, test } from "vitest";
import { simulateDrive } from "../../../sim/drive/drive.js";
import { audioDisc, dataDisc, differingSectors } from "../../mmc/fixtures.js";
import { hasPrograms } from "../../support/peers.js";
import { DEVICE, runOnDrive } from "./sg-io.js";

async function run(options, program, ...args) {
  const drive = simulateDrive(options);
  // The kernel takes the unit attention of power-on before any program runs.
  await drive.execute({ cdb: new Uint8Array(6) });
  const result = await runOnDrive(drive, program, args);
  expect(result.status, result.stderr).toBe(0);
  return result;
}

const onLinux = process.platform === "linux";

describe.runIf(onLinux && hasPrograms("gcc", "cdparanoia"))("cdparanoia", () => {
  const rip = async (faults, ...args) =>
    (await run({ disc: audioDisc(), ...faults }, "cdparanoia", "-d", DEVICE, "-q", "-r", ...args, "-")).bytes;

  test("lists the tracks", async () => {
    const { stderr } = await run({ disc: audioDisc() }, "cdparanoia", "-d", DEVICE, "-Q");
    const rows = [...stderr.matchAll(/^ +\d\. +(\d+) \S+ +(\d+) \S+ +(\w+) +(\w+)/gm)].map((row) =>
      row.slice(1).join(" "),
    );
    expect(rows).toEqual(["850 33 no no", "420 883 no yes", "311 1303 OK no", "300 1614 no no"]);
  });

  test.each([
    ["a perfect drive", {}, []],
    ["an offset, with the same sign", { readOffset: 48 }, ["-O", "48"]],
    ["scratches", { scratches: [{ start: 1000, count: 25, probability: 0.3 }], seed: 1 }, []],
    ["a small adapter", { transferLimit: 40_000 }, []],
  ])("rips exactly from %s", async (_name, faults, args) => {
    expect(differingSectors(await rip(faults, ...args, "2"), await audioDisc().readRaw(883, 420))).toEqual([]);
  });

  test("undoes jitter and slips, which spoil its unchecked reading", async () => {
    const faults = { jitter: 12, slips: 0.002, seed: 2 };
    const truth = Buffer.from(await audioDisc().readRaw(880, 426));
    // Where the first read landed cannot be known, so the rip may be shifted as a whole.
    expect(truth.includes(await rip(faults, "2"))).toBe(true);
    expect(truth.includes(await rip(faults, "-Z", "2"))).toBe(false);
  });
});

describe.runIf(onLinux && hasPrograms("gcc", "sg_inq", "sg_get_config", "sg_modes", "sg_readcap", "sg_raw"))(
  "sg3-utils",
  () => {
    const ask = async (program, ...args) => (await run({ disc: dataDisc() }, program, ...args, DEVICE)).stdout;

    test("sg_inq identifies the drive", async () => {
      expect(await ask("sg_inq")).toMatch(
        /RMB=1.*device type: cd\/dvd.*identification: DISCWIRE.*SIMULATED CD.*level: 1\.0/s,
      );
    });

    test("sg_get_config reads its features", async () => {
      expect(await ask("sg_get_config")).toMatch(/Current profile: CD-ROM.*ATAPI.*Tray type.*C2 flags=1/s);
    });

    test("sg_modes reads its pages", async () => {
      expect(await ask("sg_modes", "-a")).toMatch(/error recovery.*CD audio.*capabilities/is);
    });

    test("sg_readcap reads the capacity", async () => {
      expect(await ask("sg_readcap", "--brief")).toBe("0x78 0x800\n");
    });

    test("sg_raw decodes its sense", async () => {
      const { stderr } = await runOnDrive(simulateDrive({ disc: dataDisc() }), "sg_raw", [
        DEVICE,
        "00",
        "00",
        "00",
        "00",
        "00",
        "00",
      ]);
      expect(stderr).toMatch(/Unit Attention.*Power on, reset/s);
    });
  },
);
