import { expect, test } from "vitest";
import { simulateDrive } from "../../sim/drive/drive.js";
import { decodeSubcodeQ, subcodeQOfRaw } from "../../src/disc/subcode.js";
import { Drive } from "../../src/drive/drive.js";
import { surveyDrives } from "../../src/drive/survey.js";
import { failureOf } from "../support/failure.js";
import { audioDisc, dataDisc, differingSectors, driveWith, enhancedDisc, mixedDisc } from "./fixtures.js";

/** A drive whose results pass through `change`. */
function tampered(change, options = {}) {
  const transport = simulateDrive({ disc: dataDisc(), ...options });
  const execute = transport.execute.bind(transport);
  return new Drive(Object.assign(transport, { execute: async (command) => change(await execute(command), command) }));
}

test.each([
  ["mode1", "mode1", ["data"], 16, 2064],
  ["mode1", "mode1", ["header", "data", "edc-ecc"], 12, 2352],
  ["mode2", "mode2-form1", ["subheader", "data"], 16, 2072],
  ["mode2", "mode2", ["data"], 16, 2352],
  ["mode2", "any", undefined, 0, 2352],
])("READ CD of a %s track as %s with %j gives bytes %i to %i", async (type, sectorType, fields, from, to) => {
  const disc = dataDisc(20, type);
  const { main } = await driveWith(disc).readCd(5, 1, { sectorType, fields });
  expect(main).toEqual((await disc.readRaw(5, 1)).subarray(from, to));
});

test("a sector of another kind, or a part of an unknown kind, is refused", async () => {
  const drive = driveWith(dataDisc());
  expect(await failureOf(drive.readCd(3, 1, { sectorType: "audio" }))).toMatchObject({
    code: "sector-wrong-kind",
    message: expect.stringMatching(/^Sector 3: READ CD failed .*ILLEGAL REQUEST, 5\/64\/00/),
    details: { senseKey: 5, asc: 0x64, start: 3 },
  });
  expect((await failureOf(drive.readCd(3, 1, { fields: ["data"] }))).code).toBe("bad-argument");
});

test.each(
  ["standard", "swapped", "refused"].flatMap((order) => [
    [order, "raw"],
    [order, "q"],
  ]),
)("C2 and subcode are told apart when together they are %s (%s)", async (c2WithSubcode, form) => {
  const drive = driveWith(audioDisc(), { c2WithSubcode, scratches: [{ start: 41, count: 1, probability: 1 }] });
  const { main, c2, subcode } = await drive.readCd(40, 30, { sectorType: "audio", c2: true, subcode: form });
  const clean = await audioDisc().readRaw(40, 30);
  expect(differingSectors(main, clean)).toEqual([1]);
  expect(main.every((byte, at) => (byte !== clean[at]) === Boolean(c2[at >> 3] & (0x80 >> (at & 7))))).toBe(true);
  expect(decodeSubcodeQ(form === "raw" ? subcodeQOfRaw(subcode) : subcode).address).toBe(40);
});

test.each([{ transferLimit: 5000 }, { transferLimit: 8000, cutTransfers: true }, { cutTails: true }])(
  "reads are whole through an adapter with %j",
  async (faults) => {
    const { leadOut } = audioDisc().toc;
    const drive = driveWith(audioDisc(), faults);
    for (const [start, count] of [
      [40, 60],
      [7, 1],
      [leadOut - 1, 1],
    ]) {
      const { main } = await drive.readCd(start, count, { sectorType: "audio", c2: true });
      expect(differingSectors(main, await audioDisc().readRaw(start, count))).toEqual([]);
    }
  },
);

test("a limit is learnt once, and an unsplit read says how much came", async () => {
  const drive = driveWith(audioDisc(), { transferLimit: 16_000 });
  expect((await drive.readCd(0, 27, { split: false })).count).toBe(6);
  expect(drive.sectorsPerRead()).toBe(6);
  const starved = driveWith(audioDisc(), { transferLimit: 2048, cutTransfers: true });
  expect((await failureOf(starved.readCd(0, 3))).code).toBe("transfer-short");
});

test.each([false, true])("spin-up is waited for (ready too early: %s)", async (readyTooEarly) => {
  const drive = driveWith(dataDisc(), { readyTooEarly, spinUpMs: 6000 });
  await drive.eject();
  await drive.closeTray();
  expect((await failureOf(drive.waitUntilReady({ waitMs: 1000 }))).code).toBe("drive-not-ready");
  await drive.waitUntilReady();
  expect(drive.clock.now()).toBeGreaterThan(6000);
});

test("a stopped disc is started", async () => {
  const drive = driveWith(dataDisc());
  await drive.spin(false);
  expect(await drive.state()).toBe("not-ready");
  expect(await drive.readBlocks(0, 1)).toHaveLength(2048);
});

test("a drive that stays busy is given up on", async () => {
  const drive = tampered((result) => ({ ...result, status: 8 }));
  expect((await failureOf(drive.capacity())).code).toBe("drive-busy");
  expect(Math.round(drive.clock.now() / 1000)).toBe(30);
});

test("sense that the adapter left out is asked for, and descriptor sense is understood", async () => {
  const bare = tampered((result) => ({ ...result, sense: new Uint8Array() }));
  const descriptor = tampered(({ sense, ...rest }) => ({
    ...rest,
    sense: Uint8Array.of(0x72, sense[2], sense[12], sense[13]),
  }));
  for (const drive of [bare, descriptor])
    expect((await failureOf(drive.readBlocks(999, 1))).code).toBe("sector-out-of-range");
});

test("a table whose length grows between calls is read in full", async () => {
  const understate = (result, { cdb, readLength }) =>
    cdb[0] === 0x43 && readLength === 4 && result.status === 0
      ? { ...result, data: Uint8Array.of(0, 10, 1, 1) }
      : result;
  expect((await tampered(understate, { disc: audioDisc() }).readPlainToc()).entries).toHaveLength(4);
});

test("a device of another type is not a drive", async () => {
  const { transport } = tampered((result) => ({ ...result, data: result.data.fill(0, 0, 1) }));
  expect((await failureOf(Drive.open(transport))).code).toBe("not-a-drive");
});

test("an empty drive reports no change until a disc is put in", async () => {
  const drive = driveWith(undefined);
  await drive.mediaChanged();
  expect([await drive.state(), await drive.mediaChanged()]).toEqual(["no-disc", false]);
  expect((await failureOf(drive.openDisc())).code).toBe("no-disc");
  drive.transport.changeDisc(dataDisc());
  expect(await drive.mediaChanged()).toBe(true);
});

test("speed changes the time that a read takes", async () => {
  const drive = driveWith(audioDisc());
  await drive.setSpeed(2);
  await drive.readCd(0, 300);
  expect(drive.clock.now()).toBeCloseTo(2100, -1);
  expect(await drive.capabilities()).toMatchObject({ currentReadSpeed: 353, maxReadSpeed: 2822, mmcLevel: 3 });
});

test("the block size can be changed, and is put back before blocks are relied on", async () => {
  const drive = driveWith(dataDisc(), { refuse: [0xbe] });
  await drive.setBlockSize(2352);
  expect(await drive.readBlocks(4, 1, { blockSize: await drive.blockSize() })).toEqual(await dataDisc().readRaw(4, 1));
  expect(await (await drive.openDisc()).readData(4, 2)).toEqual(await dataDisc().readData(4, 2));
});

test("blank discs and DVDs are described", async () => {
  const blank = driveWith(undefined, { medium: "blank-cd-rw" });
  expect(await blank.discInformation()).toMatchObject({ status: "blank", erasable: true });
  expect(await blank.formatCapacity()).toEqual({ sectors: 359_847, sectorBytes: 2048 });
  expect((await failureOf(blank.openDisc())).code).toBe("disc-blank");
  const dvd = driveWith(dataDisc(), { medium: "dvd-rom" });
  expect(await dvd.dvdPhysicalFormat()).toMatchObject({ bookType: "DVD-ROM", layers: 1, endSector: 0x30000 + 119 });
  expect(await (await dvd.openDisc()).readData(7, 1)).toEqual(await dataDisc().readData(7, 1));
  expect((await failureOf(driveWith(dataDisc()).dvdPhysicalFormat())).code).toBe("disc-incompatible");
});

test("audio plays, pauses and ends on the clock", async () => {
  const { audio, clock } = driveWith(audioDisc());
  await audio.play(700, 300);
  await clock.sleep(1000);
  await audio.pause();
  await clock.sleep(9000);
  expect(await audio.position()).toMatchObject({ state: "paused", address: 775, track: 2, index: 0, relative: -108 });
  await audio.resume();
  await clock.sleep(9000);
  expect([(await audio.position()).state, (await audio.position()).state]).toEqual(["completed", "idle"]);
  expect((await failureOf(audio.pause())).code).toBe("command-refused");
  expect((await failureOf(driveWith(dataDisc()).audio.play(0, 75))).code).toBe("sector-wrong-kind");
});

test("volume is set for both sides or port by port", async () => {
  const { audio } = driveWith(audioDisc());
  await audio.setVolume(80);
  await audio.setVolume([{ channels: 3, volume: 10 }]);
  expect((await audio.volume()).slice(0, 2)).toEqual([
    { channels: 3, volume: 10 },
    { channels: 2, volume: 80 },
  ]);
  expect((await failureOf(audio.setVolume(256))).code).toBe("bad-argument");
});

test.each([
  [{}, ["empty", "audio", "mixed", "enhanced", "blank"]],
  [{ holding: ["audio"] }, ["audio", "mixed", "enhanced"]],
  [{ holding: ["data", "multisession"] }, ["enhanced"]],
  [{ holdingAny: ["blank", "xa"] }, ["enhanced", "blank"]],
  [{ matches: async (disc) => (await disc.readText()).length > 0 }, ["audio"]],
])("the filter %j picks %j", async (filter, expected) => {
  const drives = {
    empty: driveWith(undefined),
    audio: driveWith(audioDisc(), { refuse: [0x46, 0x51] }),
    mixed: driveWith(mixedDisc()),
    enhanced: driveWith(enhancedDisc()),
    blank: driveWith(undefined, { medium: "blank-cd-r" }),
  };
  const listings = await surveyDrives(Object.keys(drives), async (name) => drives[name], filter);
  expect(listings.map(({ name, problem }) => problem ?? name)).toEqual(expected);
});
