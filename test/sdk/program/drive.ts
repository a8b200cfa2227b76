import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { lba } from "discwire/disc";
import {
  analyzeAudioDrive,
  Drive,
  describeDrive,
  describeSense,
  followPlay,
  parseSense,
  playTracks,
} from "discwire/drive";
import { convertDisc, dumpDisc, listDrives, openDrive } from "discwire/node";
import { buildDisc, simulateDrive } from "discwire/sim";

const pressed = buildDisc({
  tracks: [
    { type: "mode1", sectors: 300 },
    { type: "audio", sectors: 300, pregap: 150 },
  ],
});
await convertDisc(pressed, "disc.cue");
await using drive = await openDrive("sim:disc.cue");

// drive list
const listed = await listDrives({ among: ["sim:disc.cue"], open: openDrive, holding: ["mixed"] });
assert.deepEqual(
  listed.map(({ name, state }) => [name, state]),
  [["sim:disc.cue", "ready"]],
);

// drive info
assert.equal((await describeDrive(drive)).disc?.capacity?.sectors, 750);

// drive lock, drive unlock
await drive.lockTray(true);
assert.equal((await drive.capabilities()).locked, true);
await drive.lockTray(false);

// drive eject, drive close
await drive.eject();
assert.equal(await drive.state(), "tray-open");
await drive.closeTray();
await drive.waitUntilReady();

// drive speed
await drive.setSpeed(4);
assert.equal((await drive.capabilities()).currentReadSpeed, 706);

// drive play
await playTracks(drive, { from: 2 });
assert.equal((await drive.audio.position()).state, "playing");
assert.equal((await followPlay(drive)).track, 2);

// drive raw
const answer = await drive.execute({ cdb: Uint8Array.of(0x12, 0, 0, 0, 36, 0), readLength: 36 });
assert.equal(answer.data.length, 36);
const sense = parseSense((await drive.execute({ cdb: new Uint8Array(12).fill(0xff) })).sense);
assert.equal(sense && describeSense(sense).code, "command-unsupported");

// drive analyze
await using caching = await Drive.open(simulateDrive({ disc: pressed, cacheSectors: 100 }));
const { cacheSectors, cacheDefeated, jitter } = await analyzeAudioDrive(caching, (await caching.openDisc()).toc);
assert.deepEqual([cacheSectors > 90 && cacheSectors <= 100, cacheDefeated, jitter], [true, true, false]);

// disc dump
const { bin, bad } = await dumpDisc(drive, "dumps/game.cue", { speed: 8 });
assert.deepEqual(bad, []);
assert.ok(readFileSync(bin).equals(await pressed.readRaw(lba(0), 750)));
