import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Cdb } from "../../../protocol/mmc/commands.js";
import { readCdCommand, SECTOR_TYPES } from "../../../protocol/mmc/read-cd.js";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { simulateDrive } from "../../../sim/drive/drive.js";
import { Drive } from "../../../src/drive/drive.js";
import { macDriveNames, openMacTransport } from "../../../src/mmc/system/macos.js";
import { failureOf } from "../../support/failure.js";
import { scratchFolder } from "../../support/files.js";
import { posixStandIn } from "./stand-ins.js";

const PLAIN_TOC = [0, 18, 1, 1, 0, 0x10, 1, 0, 0, 0, 0, 0, 0, 0x10, 0xaa, 0, 0, 0, 1, 44];
const macDrive = async (ioctl) => Drive.open(await openMacTransport("/no/such/node", posixStandIn(ioctl)));
const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

test("READ CD becomes DKIOCCDREAD, and a short read is made up", async () => {
  const calls = [];
  const drive = await macDrive((request, argument, follow) => {
    if (request !== 0xc0206460) return;
    const sector = Number(argument.getBigUint64(0, true)) / 2368;
    calls.push([sector, argument.getUint8(8), argument.getUint8(9), argument.getUint32(20, true)]);
    expect([...bytesOf(argument).subarray(10, 20)]).toEqual(Array(10).fill(0));
    follow(argument, 24, 2368).fill(sector);
    argument.setUint32(20, 2368, true);
  });
  const { main, subcode } = await drive.readCd(5, 2, { sectorType: "audio", subcode: "q" });
  expect(calls).toEqual([
    [5, 0x14, 1, 4736],
    [6, 0x14, 1, 2368],
  ]);
  expect([main[0], main[2352], subcode.length]).toEqual([5, 6, 32]);
});

test("the TOC is read even where only its plain form is offered", async () => {
  const drive = await macDrive((request, argument, follow) => {
    if (request !== 0xc0186464) return undefined;
    if (argument.getUint8(0) !== 0) return "EIO";
    const length = Math.min(PLAIN_TOC.length, argument.getUint16(14, true));
    follow(argument, 16, length).set(PLAIN_TOC.slice(0, length));
    argument.setUint16(14, length, true);
    return undefined;
  });
  expect(await drive.readToc()).toMatchObject({ leadOut: 300, tracks: [{ type: "audio", sectors: 300 }] });
  expect(await drive.readCdTextPacks()).toHaveLength(0);
});

test("codes, speed and eject have their own requests", async () => {
  const seen = [];
  const drive = await macDrive((request, argument) => {
    if (request === 0xc0106461 && argument.getUint8(13) !== 2) return "EIO";
    if (request === 0xc0106461) bytesOf(argument).set(Buffer.from("NLA010000002"));
    if (request === 0xc0106462) bytesOf(argument).set(Buffer.from("4006381333931"));
    if (request === 0x80026463) seen.push(argument.getUint16(0, true));
    return request === 0x20006415 ? "EBUSY" : undefined;
  });
  expect([await drive.readIsrc(1), await drive.readIsrc(2), await drive.readMcn()]).toEqual([
    undefined,
    "NLA010000002",
    "4006381333931",
  ]);
  await drive.setSpeed(4);
  expect(seen).toEqual([706]);
  expect((await failureOf(drive.eject())).code).toBe("tray-locked");
});

test("what the ioctls cannot do is unsupported", async () => {
  const drive = await macDrive(() => {});
  const calls = [
    () => drive.closeTray(),
    () => drive.capabilities(),
    () => drive.audio.play(0, 75),
    () => drive.readBlocks(0, 1),
  ];
  for (const call of calls) expect((await failureOf(call)).code).toBe("command-unsupported");
});

test.each([
  ["EIO", "sector-unreadable"],
  ["ENXIO", "no-disc"],
  ["EACCES", "command-denied"],
  ["ETIMEDOUT", "drive-timeout"],
])("%s from a read is %s", async (errno, code) => {
  expect((await failureOf((await macDrive(() => errno)).readCd(0, 1))).code).toBe(code);
});

test("only disks that answer a CD request are drives", async () => {
  const folder = scratchFolder();
  for (const name of ["rdisk0", "rdisk1", "rdisk4", "rdisk4s1", "disk4"]) writeFileSync(join(folder, name), "");
  const system = posixStandIn(
    (_request, _argument, _follow, { path }) => (path.endsWith("rdisk1") ? "ENOTTY" : undefined),
    {
      refuseOpen: (path) => (path.endsWith("rdisk0") ? "EACCES" : undefined),
    },
  );
  expect(await macDriveNames(system, folder)).toEqual([join(folder, "rdisk4")]);
  expect(system.closed).toBe(2);
  expect((await failureOf(macDrive(() => "ENOTTY"))).code).toBe("not-a-drive");
  expect((await openMacTransport("/dev/disk4", system)).name).toBe("/dev/rdisk4");
});

test.each(["mode1", "mode2"])("the pregap of a %s track after audio is found and read", async (type) => {
  const source = buildDisc({
    tracks: [
      { type: "audio", sectors: 300 },
      { type, sectors: 40, pregap: 225 },
    ],
  });
  const simulated = simulateDrive({ disc: source });
  await new Drive(simulated).waitUntilReady();
  const drive = await macDrive(async (request, argument, follow) => {
    const answer = async (cdb, readLength, bufferAt) => {
      const { status, data } = await simulated.execute({ cdb, readLength });
      follow(argument, bufferAt, readLength).set(data);
      return status === 0 ? data.length : undefined;
    };
    if (request === 0xc0186464) {
      const room = argument.getUint16(14, true);
      const length = await answer(Cdb.readToc(argument.getUint8(0), room), room, 16);
      return length === undefined ? "EIO" : argument.setUint16(14, length, true);
    }
    if (request !== 0xc0206460) return request === 0x40026463 ? undefined : "ENOTSUP";
    const [areas, bytes] = [argument.getUint8(8), argument.getUint32(20, true)];
    const [c2, subcode] = [(areas & 2) !== 0, areas & 1 ? "raw" : areas & 4 ? "q" : undefined];
    const size = 2352 + (c2 ? 294 : 0) + ({ raw: 96, q: 16 }[subcode] ?? 0);
    const [start, count] = [Number(argument.getBigUint64(0, true)) / size, bytes / size];
    // Like Apple's driver, it asks for audio in place of any type up to index 1 of the data track.
    const isTakenForAudio = argument.getUint8(9) === 0 && start + count <= 525;
    const sectorType = isTakenForAudio ? "audio" : SECTOR_TYPES[argument.getUint8(9)];
    return (await answer(readCdCommand({ start, count, sectorType, c2, subcode }), bytes, 24)) ? undefined : "EIO";
  });
  const disc = await drive.openDisc();
  expect(disc.toc.tracks[1]).toMatchObject({ type, pregap: 225 });
  expect(Buffer.from(await disc.readRaw(300, 265)).equals(await source.readRaw(300, 265))).toBe(true);
});
