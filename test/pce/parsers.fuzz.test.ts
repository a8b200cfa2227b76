import { expect, test } from "vitest";
import { PceCdb } from "../../protocol/pce-cd.js";
import { buildBackupRam, buildPceDataTrack, buildPceDisc, simulatePcEngine } from "../../sim/testing/index.node.js";
import { lba } from "../../src/disc/address.js";
import { readTrackLayout } from "../../src/pce/cd/disc-layout.js";
import { convertBackupRam, HucBackupRam, PceSaveFile } from "../../src/pce/index.js";
import { fuzz } from "../support/fuzz.js";

test("save files: a repair leaves a sound structure and loses no sound save", async () => {
  const ram = buildBackupRam(["A", "BB", "CCC"].map((name) => ({ name, data: name.repeat(9) })));
  const targets = ["raw", "raw", "raw", "ootake", "gzip", "retroarch-rzip", "wii"] as const;
  const samples = await Promise.all(targets.map((target) => convertBackupRam(ram, target)));
  const crashes = await fuzz(samples, async (bytes) => {
    const file = await PceSaveFile.parse(bytes);
    // Zeros behind a spoiled size pass the checksum, but are no save.
    const sound = () =>
      file.ram.list().flatMap(({ name, checksum, checksumOk }) => (checksumOk && checksum ? [name] : []));
    const before = sound();
    file.check();
    new HucBackupRam(file.ram).bm_read(new Uint8Array(99), "CCC", 0, 99);
    file.repair({ dropBroken: true });
    expect(file.ram.check().filter(({ kind }) => kind === "structure")).toEqual([]);
    expect(sound()).toEqual(expect.arrayContaining(before));
    await file.toBytes();
  });
  expect(crashes).toEqual([]);
});

test("boot sectors and directories", async () => {
  const forms = ["boot-counted", "boot-e00", "boot-600", "overlay-split", "overlay-records"] as const;
  const overlays = [new Uint8Array(32768), new Uint8Array(5000)];
  const samples = forms.map((directory) => buildPceDataTrack({ overlays, directory }).slice(0, 15 * 2048));
  const crashes = await fuzz(samples, (bytes) =>
    readTrackLayout({ number: 1, start: lba(0), sectors: bytes.length >> 11 }, async (start, count) =>
      bytes.subarray(start * 2048, (start + count) * 2048),
    ),
  );
  expect(crashes).toEqual([]);
});

test("command blocks", async () => {
  const pce = simulatePcEngine({ disc: buildPceDisc({ overlays: [new Uint8Array(1)], audio: [1] }) });
  const samples = [
    PceCdb.read(525, 1),
    PceCdb.audioStart({ track: 3 }, true),
    PceCdb.audioStart({ lba: 20 }),
    PceCdb.audioEnd({ minute: 0, second: 3, frame: 1 }, 1),
    PceCdb.contents(2, 1),
    PceCdb.subchannel(),
    PceCdb.pause(),
  ];
  const crashes = await fuzz(samples, async (cdb) => {
    await pce.drive.execute({ cdb, readLength: 2048 });
    await pce.listen(20);
  });
  expect(crashes).toEqual([]);
});
