import { describe, expect, test } from "vitest";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { Random } from "../../../sim/random.js";
import { buildPceDataTrack, buildPceDisc, pceSeekMs, simulatePcEngine } from "../../../sim/testing/index.node.js";
import { findDirectory } from "../../../src/pce/cd/directory.js";
import { type PceLoadedOverlay, readPceDiscLayout } from "../../../src/pce/index.js";
import { failureOf } from "../../support/failure.js";

const overlays = [32768, 32768, 5000].map((length, seed) => new Random(seed).bytes(length));
const disc = buildPceDisc({ overlays, audio: [2] });
const DATA_START = 525;
const same = (left: Uint8Array, right: Uint8Array) => Buffer.from(left).equals(right);

describe("overlays", () => {
  test("isolink's example has its published directory, and each overlay loads", async () => {
    const track = buildPceDataTrack({ overlays });
    expect([...track.subarray(0xe00, 0xe06)]).toEqual([0x04, 0x02, 0x12, 0x22, 0x25, 0x25]);
    expect([...track.subarray(0xf00, 0xf03), track.length / 2048]).toEqual([0xff, 0, 0, 450]);
    const started: unknown[] = [];
    const onOverlay = async ({ index, bank, entry }: PceLoadedOverlay) => {
      started.push([index, bank, entry, same(pce.memory.view({ bank }, 32768), overlays[index - 1])]);
      if (index === 1) await pce.cd.cd_execoverlay(2);
    };
    const pce = simulatePcEngine({ disc, onOverlay });
    expect([await pce.cd.boot(), pce.cd.overlay]).toEqual([0, 2]);
    expect(started).toEqual([
      [1, 0x68, 0xc006, true],
      [2, 0x68, 0xc006, true],
    ]);
    expect(await pce.cd.cd_loaddata(3, 0, { bank: 0x80, offset: 0x7f00 }, 5000)).toBe(0);
    expect(same(pce.memory.view({ bank: 0x80, offset: 0x1f00 }, 5000), overlays[2])).toBe(true);
  });

  test.each(["boot-e00", "boot-600", "overlay-split", "overlay-records"] as const)("the %s form", async (directory) => {
    const old = buildPceDisc({ overlays, directory });
    const layout = await readPceDiscLayout(old);
    expect(layout.directory?.form).toBe(directory);
    expect(layout.directory?.overlays.flatMap(({ sector, sectors }) => [sector, sectors])).toEqual([
      2, 16, 18, 16, 34, 3,
    ]);
    const entries: number[] = [];
    const pce = simulatePcEngine({ disc: old, systemCard: 0x0200, onOverlay: ({ entry }) => void entries.push(entry) });
    expect([await pce.cd.cd_execoverlay(2), ...entries]).toEqual([0, 0xc000]);
    expect(same(pce.memory.view({ bank: 0x80 }, 32768), overlays[1])).toBe(true);
  });

  test.each([
    ["a lone program", [2, 2, 0x12, 0], [0, 0, 0], [2, 16]],
    ["a file past 128 MB", [4, 2, 0x12, 0x05, 0x09], [3, 0, 0, 0, 0], [2, 16, 18, 65523, 65541, 4]],
    ["a last file that ends past 128 MB", [3, 2, 0x12, 0x05], [0xff, 0, 0, 0], [2, 16, 18, 65523]],
  ])("the directory of %s", async (_name, low, high, expected) => {
    const boot = new Uint8Array(4096);
    boot.set(low, 0xe00);
    boot.set(high, 0xf00);
    const directory = await findDirectory(boot, async () => undefined, 70000);
    expect(directory?.overlays.flatMap(({ sector, sectors }) => [sector, sectors])).toEqual(expected);
  });

  test.each([
    ["is reloaded", [DATA_START + 25]],
    ["is put back when it cannot be reloaded either", [DATA_START + 25, DATA_START + 3]],
  ])("after a bad sector the running overlay %s", async (_name, badSectors) => {
    const started: number[] = [];
    const pce = simulatePcEngine({ disc, onOverlay: ({ index }) => void started.push(index) });
    await pce.cd.boot();
    pce.drive.setFaults({ badSectors });
    expect([await pce.cd.cd_execoverlay(2), await pce.cd.cd_execoverlay(9), pce.cd.overlay]).toEqual([0x11, 0x22, 1]);
    expect([started, same(pce.memory.view({ bank: 0x68 }, 32768), overlays[0])]).toEqual([[1], true]);
  });

  test("a disc without a directory boots by its boot block", async () => {
    const pce = simulatePcEngine({ disc: buildPceDisc({ overlays, directory: "none" }) });
    expect([await pce.cd.boot(), await pce.cd.cd_loadvram(1, 0, 0, 2)]).toEqual([0, 0x22]);
    expect(same(pce.memory.view({ bank: 0x80 }, 32768), overlays[0])).toBe(true);
  });

  test("a load runs on into the next file, and drops the rest of its last sector", async () => {
    const pce = simulatePcEngine({ disc });
    expect(await pce.cd.cd_loadvram(1, 15, 0x1000, 2050)).toBe(0);
    expect([...pce.memory.vram.subarray(0x27ff, 0x2803)]).toEqual([
      overlays[0][32767],
      overlays[1][0],
      overlays[1][1],
      0,
    ]);
    expect((await failureOf(pce.cd.cd_loaddata(1, 0, { bank: 0x87 }, 8193))).code).toBe("bad-argument");
  });
});

test("the contents calls", async () => {
  const { cd } = simulatePcEngine({ disc });
  const time = [1, 1, 1].map((length) => new Uint8Array(length)) as [Uint8Array, Uint8Array, Uint8Array];
  expect([cd.cd_getver(), await cd.cd_numtrk(), await cd.cd_trktype(1), await cd.cd_trktype(9)]).toEqual([
    0x300, 3, 0, -1,
  ]);
  expect([await cd.cd_trkinfo(2, ...time), ...time.map(([value]) => value)]).toEqual([4, 0, 9, 0]);
  expect(await cd.discEnd()).toEqual({ minute: 0, second: 19, frame: 0 });
});

test("each mishap has its sub error", async () => {
  const empty = simulatePcEngine().cd;
  expect([await empty.cd_status(1), await empty.cd_playtrk(1, 2, 2), await empty.cd_numtrk()]).toEqual([
    0x0b, 0x0b, -1,
  ]);
  const { cd, drive, clock } = simulatePcEngine({ disc });
  expect([
    await cd.cd_playtrk(2, 3, 2),
    await cd.cd_playmsf(9, 0, 0, 9, 1, 0, 2),
    await cd.cd_playmsf(0, 2, 80, 0, 4, 0, 2),
  ]).toEqual([0x1c, 0x25, 0x21]);
  expect([await cd.cd_loadvram(0, 449, 0, 4096), await cd.cd_loadvram(0, 9000, 0, 1)]).toEqual([0x1d, 0x25]);
  drive.openLid();
  expect(await cd.cd_status(1)).toBe(0x0d);
  drive.closeLid();
  expect(await cd.cd_status(1)).toBe(0x04);
  await clock.sleep(2000);
  expect([await cd.cd_status(1), await cd.cd_status(1)]).toEqual([0x28, 0]);
  drive.closeLid(buildDisc({ tracks: [{ type: "audio", sectors: 300 }] }));
  expect([await cd.cd_numtrk(), await cd.boot()]).toEqual([1, 0x1d]);
  drive.setFaults({ timeoutRate: 1 });
  expect(await cd.cd_status(1)).toBe(0x06);
  drive.setFaults({ seekErrorRate: 1 });
  expect(await cd.cd_playtrk(1, 0, 2)).toBe(0x15);
});

test("seeded faults repeat, and a load that reports success is right", async () => {
  const run = async () => {
    const { cd, clock } = simulatePcEngine({
      disc,
      faults: { seed: 3, readErrorRate: 0.1, seekErrorRate: 0.1, timeoutRate: 0.1 },
    });
    const codes = [];
    for (let load = 0; load < 40; load++) {
      const buffer = new Uint8Array(5000);
      codes.push(await cd.cd_loaddata(3, 0, buffer, 5000));
      expect(same(buffer, overlays[2])).toBe(codes.at(-1) === 0);
    }
    return { codes, time: clock.now() };
  };
  const first = await run();
  expect(new Set(first.codes)).toEqual(new Set([0, 0x06, 0x11, 0x15]));
  expect(await run()).toEqual(first);
});

describe("the drive", () => {
  const sender =
    ({ drive } = simulatePcEngine({ disc })) =>
    async (text: string) => {
      const { status, data } = await drive.execute({ cdb: Buffer.from(text, "hex"), readLength: 1 << 20 });
      return status === 0 ? Buffer.from(data).toString("hex") : `status ${status}`;
    };

  test("sense holds the sub error at byte 9 until it is read", async () => {
    const send = sender();
    expect(await send("120000002400")).toBe("status 2");
    expect([await send("030000000a00"), await send("030000000a00")]).toEqual([
      "70000500000000000020",
      "70000000000000000000",
    ]);
  });

  test("the sub-channel follows the pickup", async () => {
    const pce = simulatePcEngine({ disc });
    const send = sender(pce);
    await send("d8000300000000000080");
    expect(await send("dd0a0000000000000000")).toBe("02000301000000001700");
    await send("d9030018300000000040");
    await pce.clock.sleep(1200);
    expect(await send("dd0a0000000000000000")).toBe("00000301000115001815");
  });

  test("a count of 0 reads 256 sectors, at 75 a second after the seek", async () => {
    const pce = simulatePcEngine({ disc });
    expect((await sender(pce)("0800020d0000")).length).toBe(2 * 256 * 2048);
    expect(pce.clock.now()).toBeCloseTo(266 + 66.735 + 256000 / 75);
  });

  test.each([
    [100, 103, 150 + 66.735],
    [0, 1000, 366 + 66.735],
    [0, 4010, 366 + 66.735 + 3 * 16.66],
    [30245, 12573, 600 + ((1606.5 - 644) * 16.66) / 195],
  ])("a seek from %i to %i", (from, to, ms) => expect(pceSeekMs(from, to)).toBeCloseTo(ms, 1));
});
