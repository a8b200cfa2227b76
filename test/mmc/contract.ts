import assert from "node:assert/strict";

// These use node:assert, because they also run inside a virtual machine, where there is no test runner.

const SECTOR = 2048;
const same = (actual, expected) => assert.ok(Buffer.from(actual).equals(expected), "the bytes differ");

/** What is true of any drive that holds the data disc `iso`. Each check leaves the disc in and the tray unlocked. */
export const driveContract = {
  async "it says that it is a CD drive"(drive) {
    const { deviceType, removable, vendor, product } = await drive.inquiry();
    assert.deepEqual({ deviceType, removable }, { deviceType: 5, removable: true });
    assert.match(`${vendor}/${product}`, /^\S.*\/\S/);
  },

  async "it lists features, profiles and capabilities"(drive) {
    await drive.waitUntilReady();
    const { currentProfile, profiles, features } = await drive.configuration();
    assert.equal(currentProfile.name, "CD-ROM");
    assert.ok(profiles.some(({ name, current }) => name === "CD-ROM" && current));
    assert.ok(features.some(({ name }) => name === "Core"));
    const { loader, controls, reads } = await drive.capabilities();
    assert.equal(loader, "tray");
    assert.ok(controls.includes("eject") && reads.includes("multisession"));
  },

  async "it describes the disc"(drive, iso) {
    const sectors = iso.length / SECTOR;
    const { tracks, leadOut } = await drive.readToc();
    assert.equal(leadOut, sectors);
    assert.deepEqual(
      tracks.map((track) => [track.number, track.type, track.start, track.sectors]),
      [[1, "mode1", 0, sectors]],
    );
    assert.deepEqual(await drive.capacity(), { sectors, sectorBytes: SECTOR });
    const { number, start } = await drive.lastSession();
    assert.deepEqual({ number, start }, { number: 1, start: 0 });
    const { status, erasable, sessions } = await drive.discInformation();
    assert.deepEqual({ status, erasable, sessions }, { status: "complete", erasable: false, sessions: 1 });
    assert.ok((await drive.readFullToc()).some(({ point }) => point === 0xa2));
    assert.equal(await drive.blockSize(), SECTOR);
  },

  async "every byte of the disc can be read"(drive, iso) {
    await using disc = await drive.openDisc({ scan: true });
    same(await disc.readData(0, iso.length / SECTOR), iso);
    same(await drive.readBlocks(16, 40), iso.subarray(16 * SECTOR, 56 * SECTOR));
    assert.deepEqual(await disc.readText(), []);
  },

  async "raw sectors have sync, header and data"(drive, iso) {
    await using disc = await drive.openDisc();
    const raw = await disc.readRaw(16, 1);
    assert.equal(Buffer.from(raw.subarray(0, 16)).toString("hex"), "00ffffffffffffffffffff0000021601");
    same(raw.subarray(16, 16 + SECTOR), iso.subarray(16 * SECTOR, 17 * SECTOR));
  },

  async "calls that overlap do not mix their data"(drive, iso) {
    const starts = [50, 16, 33, 17];
    const reads = await Promise.all(starts.map((start) => drive.readBlocks(start, 3)));
    for (const [index, start] of starts.entries())
      same(reads[index], iso.subarray(start * SECTOR, (start + 3) * SECTOR));
  },

  async "a read past the end is an error with sense"(drive, iso) {
    await assert.rejects(drive.readBlocks(iso.length / SECTOR + 500, 1), { code: "sector-out-of-range" });
    assert.deepEqual(drive.lastSense, { key: 5, asc: 0x21, ascq: 0 });
  },

  async "an unknown command is a result when raw, and otherwise an error"(drive) {
    await drive.waitUntilReady();
    const command = { cdb: Uint8Array.of(0x02, 0, 0, 0, 0, 0) };
    const { status, sense } = await drive.execute(command);
    assert.deepEqual([status, sense[2] & 15, sense[12]], [2, 5, 0x20]);
    await assert.rejects(drive.run(command), { code: "command-unsupported" });
  },

  async "only the bytes that arrived are given"(drive) {
    const data = await drive.run({ cdb: Uint8Array.of(0x12, 0, 0, 0, 8, 0), readLength: 512 });
    assert.equal(data.length, 8);
  },

  async "a mode page can be sent back"(drive) {
    const { page } = await drive.modeSense(0x01);
    assert.equal(page[0] & 0x3f, 0x01);
    await drive.modeSelect(page);
  },

  async "a locked tray stays shut"(drive) {
    await drive.lockTray(true);
    await assert.rejects(drive.run({ cdb: Uint8Array.of(0x1b, 0, 0, 0, 2, 0) }), { code: "tray-locked" });
    await drive.lockTray(false);
  },

  async "the tray opens and closes, and the change is seen"(drive, iso) {
    await using disc = await drive.openDisc();
    await drive.mediaChanged();
    assert.equal(await drive.mediaChanged(), false);
    await drive.lockTray(true);
    await drive.eject();
    assert.equal(await drive.state(), "tray-open");
    await assert.rejects(disc.readData(16, 1), { code: "no-disc" });
    await drive.closeTray();
    await drive.waitUntilReady();
    assert.equal(await drive.mediaChanged(), true);
    assert.equal(await drive.mediaChanged(), false);
    same(await disc.readData(16, 1), iso.subarray(16 * SECTOR, 17 * SECTOR));
  },
};
