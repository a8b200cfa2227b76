import { expect, test } from "vitest";
import { Cdb } from "../../../protocol/mmc/commands.js";
import { formatSense, parseSense } from "../../../protocol/mmc/sense.js";
import { simulateDrive } from "../../../sim/drive/drive.js";
import { audioDisc, dataDisc, differingSectors, driveWith } from "../../mmc/fixtures.js";
import { failureOf } from "../../support/failure.js";

const audio = async (drive, start, count, form = {}) =>
  Buffer.from((await drive.readCd(start, count, { sectorType: "audio", ...form })).main);
const truth = async (start, count) => Buffer.from(await audioDisc().readRaw(start, count));
const ALWAYS = [{ start: 100, count: 10, probability: 1 }];

test("sense follows the drive through power-on, eject and load", async () => {
  const drive = simulateDrive({ disc: dataDisc() });
  const send = async (cdb = Cdb.testUnitReady()) => {
    const sense = parseSense((await drive.execute({ cdb })).sense);
    return sense ? formatSense(sense) : "good";
  };
  const seen = [
    await send(Cdb.inquiry(0)),
    await send(),
    await send(),
    await send(Cdb.startStopUnit("eject")),
    await send(),
  ];
  seen.push(await send(Cdb.startStopUnit("load")), await send(), await send());
  await drive.clock.sleep(1500);
  expect([...seen, await send()]).toEqual([
    "good",
    "6/29/00",
    "good",
    "good",
    "2/3A/02",
    "good",
    "6/28/00",
    "2/04/01",
    "good",
  ]);
});

test("a read costs a seek and its sectors, and the next one only its sectors", async () => {
  const drive = driveWith(audioDisc());
  await audio(drive, 0, 600);
  await audio(drive, 600, 600);
  expect(drive.clock.now()).toBeCloseTo(100 + 1000, -1);
  expect(drive.transport.statistics).toMatchObject({ seeks: 1, sectorsRead: 1200, cacheHits: 0 });
});

test.each([6, 1292, -1164])("with an offset of %i, a sample is found that many later", async (readOffset) => {
  const read = await audio(driveWith(audioDisc(), { readOffset }), 97, 7);
  expect(read.indexOf(await truth(100, 1))).toBe(3 * 2352 + readOffset * 4);
});

test("jitter moves each read within its bound, the same way for the same seed", async () => {
  const stream = await truth(99, 4);
  const shifts = async (seed) => {
    const drive = driveWith(audioDisc(), { jitter: 10, seed });
    const found = [];
    for (let read = 0; read < 12; read++) found.push((stream.indexOf(await audio(drive, 100, 2)) - 2352) / 4);
    return found;
  };
  const found = await shifts(1);
  expect(found.every((shift) => Number.isInteger(shift) && Math.abs(shift) <= 10)).toBe(true);
  expect(await shifts(1)).toEqual(found);
  expect(await shifts(2)).not.toEqual(found);
});

test.each([
  ["nothing", {}, 0, true],
  ["a seek", {}, 1, false],
  ["a seek, in a segmented cache", { cachePolicy: "segments" }, 1, true],
  ["a cacheful, in a segmented cache", { cachePolicy: "segments" }, 300, false],
])("whether the cache repeats a bad read after %s", async (_name, faults, elsewhere, repeated) => {
  const drive = driveWith(audioDisc(), { cacheSectors: 300, scratches: ALWAYS, ...faults });
  const first = await audio(drive, 100, 10);
  await audio(drive, 1000, elsewhere);
  expect((await audio(drive, 100, 10)).equals(first)).toBe(repeated);
});

test("it reads ahead while the host is idle", async () => {
  const drive = driveWith(audioDisc(), { cacheSectors: 300, readAhead: 200 });
  await audio(drive, 0, 10);
  await drive.clock.sleep(5000);
  await audio(drive, 200, 10);
  expect(drive.transport.statistics).toMatchObject({ seeks: 1, sectorsRead: 210, cacheHits: 10 });
});

test("C2 can lie or be absent", async () => {
  const read = (c2) => driveWith(audioDisc(), { c2, scratches: ALWAYS }).readCd(100, 2, { c2: true });
  const { main, c2 } = await read("lying");
  expect([differingSectors(main, await truth(100, 2)), c2.some(Boolean)]).toEqual([[0, 1], false]);
  expect((await failureOf(read("absent"))).code).toBe("command-refused");
});

test("beyond the disc it refuses, reads silence or repeats", async () => {
  const { leadOut } = audioDisc().toc;
  expect((await failureOf(audio(driveWith(audioDisc()), leadOut, 1))).code).toBe("sector-out-of-range");
  expect((await audio(driveWith(audioDisc(), { overread: "read" }), -150, 1)).some(Boolean)).toBe(false);
  expect(
    (await audio(driveWith(audioDisc(), { overread: "repeat" }), leadOut + 50, 1)).equals(await truth(leadOut - 1, 1)),
  ).toBe(true);
});

test("impossible options are refused", async () => {
  for (const options of [{ speed: 0 }, { jitter: -1 }, { seekMs: Number.NaN }]) {
    expect((await failureOf(() => simulateDrive(options))).code).toBe("bad-argument");
  }
});
