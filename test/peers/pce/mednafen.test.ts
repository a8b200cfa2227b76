import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { hexBytes } from "../../../protocol/bytes.js";
import { PceCdb } from "../../../protocol/index.js";
import { Random } from "../../../sim/random.js";
import { buildBackupRam, buildPceDisc, simulatePcEngine } from "../../../sim/testing/index.node.js";
import { formatMsf, lba, sectorsToMsf } from "../../../src/disc/address.js";
import { convertBackupRam, PceSaveFile } from "../../../src/pce/index.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";
import { DONE_AT, LOG_AT, probeRom, RECORD_BYTES } from "./probe-rom.js";

// Debian installs it outside root's PATH.
process.env.PATH += `${delimiter}/usr/games`;

const disc = buildPceDisc({ overlays: [new Random(1).bytes(8192)], audio: [3, 3] });
/** About five seconds of the emulator's time, measured by the sound that it records. */
const RECORDING_BYTES = 5 * 48000 * 4;

async function writeDisc(folder: string) {
  const time = (sectors: number) => formatMsf(sectorsToMsf(sectors));
  const lines = disc.toc.tracks.flatMap(({ number, type, start, pregap }) => [
    `TRACK 0${number} ${type === "audio" ? "AUDIO" : "MODE1/2352"}`,
    ...(pregap ? [`INDEX 00 ${time(start - pregap)}`] : []),
    `INDEX 01 ${time(start)}`,
  ]);
  writeFileSync(join(folder, "game.cue"), ['FILE "game.bin" BINARY', ...lines, ""].join("\n"));
  writeFileSync(join(folder, "game.bin"), await disc.readRaw(lba(0), disc.toc.leadOut));
}

/** Runs the probe in Mednafen on a save file of ours, and gives the save file that Mednafen writes back. */
async function runMednafen(commands: Uint8Array[], save: Uint8Array) {
  const cwd = scratchFolder();
  await writeDisc(cwd);
  mkdirSync(join(cwd, "sav"));
  writeFileSync(join(cwd, "sav/game.sav"), save);
  writeFileSync(join(cwd, "probe.pce"), probeRom(commands));
  const args = `-force_module pce -pce.cdbios probe.pce -filesys.fname_sav %f.%x -video.driver softfb -sound 1 -sound.driver sdl -sound.rate 48000 -soundrecord sound.wav game.cue`;
  const env = {
    PATH: process.env.PATH,
    HOME: cwd,
    MEDNAFEN_HOME: cwd,
    SDL_VIDEODRIVER: "dummy",
    SDL_AUDIODRIVER: "dummy",
  };
  const child = spawn("mednafen", args.split(" "), {
    cwd,
    env,
    stdio: "ignore",
    timeout: 40_000,
    killSignal: "SIGKILL",
  });
  const ended = once(child, "exit");
  const recorded = () => statSync(join(cwd, "sound.wav"), { throwIfNoEntry: false })?.size ?? 0;
  while (child.exitCode === null && !child.killed && recorded() < RECORDING_BYTES) await setTimeout(50);
  child.kill("SIGTERM");
  await ended;
  const file = await PceSaveFile.parse(readFileSync(join(cwd, "sav/game.sav")));
  expect(file.ram.bytes[DONE_AT], "the probe ran to its end").toBe(0xff);
  return file;
}

const saves = () => buildBackupRam([{ name: "YS", data: "adol" }]);
const sense = PceCdb.requestSense();

describe.runIf(hasPrograms("mednafen"))("Mednafen", () => {
  test.each(["mednafen", "gzip"] as const)(
    "loads a save converted to %s, and writes one that we read",
    async (target) => {
      const file = await runMednafen([], await convertBackupRam(saves(), target));
      expect([file.check(), file.ram.read("YS")]).toEqual([[], saves().read("YS")]);
    },
    60_000,
  );

  test("answers the console's command blocks as our drive does", async () => {
    const commands = [
      PceCdb.testUnitReady(),
      PceCdb.contents(0),
      PceCdb.contents(1),
      PceCdb.contents(2, 0),
      PceCdb.contents(2, 2),
      PceCdb.contents(2, 3),
      Uint8Array.of(0xde, 2, 0xaa, 0, 0, 0, 0, 0, 0, 0),
      PceCdb.read(527, 1),
      PceCdb.read(528, 2),
      // Mednafen's sub error for this read of audio is 0x11, where NEC's list has 0x1D.
      PceCdb.read(10, 1),
      PceCdb.read(9000, 1),
      sense,
      sense,
      Uint8Array.of(0x12, 0, 0, 0, 0, 0),
      sense,
      PceCdb.pause(),
      sense,
      // Mednafen's sub-channel moves only once play begins.
      ...[{ track: 4 }, { minute: 0, second: 18, frame: 30 }, { lba: 1200 }].flatMap((start) => [
        PceCdb.audioStart(start),
        PceCdb.audioEnd({ lba: 1500 }, 3),
        PceCdb.subchannel(),
      ]),
      PceCdb.pause(),
      PceCdb.subchannel(),
    ];
    // The first command takes Mednafen's report of a new disc.
    const { ram } = await runMednafen([PceCdb.testUnitReady(), ...commands], saves().bytes);
    const log = ram.bytes.subarray(LOG_AT + RECORD_BYTES);
    const { drive } = simulatePcEngine({ disc });
    const [ours, theirs]: string[][] = [[], []];
    for (const [index, cdb] of commands.entries()) {
      const record = log.subarray(index * RECORD_BYTES);
      const { status, data } = await drive.execute({ cdb, readLength: RECORD_BYTES - 2 });
      const line = (good: boolean, reply: Uint8Array) =>
        `${hexBytes(cdb)}: ${good ? "good" : "check"} ${hexBytes(reply)}`;
      let reply = record.subarray(2, 2 + record[1]);
      // Mednafen has the sub error at byte 12 of 18, and leaves out the unused bytes of a contents reply.
      if (cdb === sense) reply = Uint8Array.of(...reply.subarray(0, 3), 0, 0, 0, 0, 0, 0, reply[12]);
      if (cdb[0] === 0xde) reply = record.subarray(2, 6);
      ours.push(line(status === 0, data));
      theirs.push(line(record[0] === 1, reply));
    }
    expect(ours).toEqual(theirs);
  }, 60_000);
});
