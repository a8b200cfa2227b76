import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { connectPlayer } from "discwire/cdi";
import {
  checkPceSaveFile,
  convertPceSaveFile,
  editPceSaveFile,
  exportPceSave,
  extractPceDisc,
  formatPceSaveFile,
  importPceSave,
  mergePceSaveFiles,
  openLink,
  openRecording,
  openRemoteBackupRam,
  openRemotePlayer,
  readPceSaveFile,
  recordLink,
  replayLink,
  serveBridge,
  stripRecording,
} from "discwire/node";
import { convertPceSave, readPceDiscLayout } from "discwire/pce";
import { buildBackupRam, buildPceDisc } from "discwire/sim";

const namesIn = async (path: string): Promise<string[]> =>
  (await readPceSaveFile(path)).ram.list().map(({ name }) => name);
writeFileSync("ys.sav", buildBackupRam([{ name: "YS", data: "adol" }]).bytes);
writeFileSync("rondo.sav", buildBackupRam([{ name: "DRACULA X", data: "richter" }]).bytes);

// bram ls
assert.deepEqual(await namesIn("ys.sav"), ["YS"]);

// bram check
assert.deepEqual([(await checkPceSaveFile("ys.sav")).ok, (await checkPceSaveFile("none.sav")).ok], [true, false]);

// bram format
assert.equal((await formatPceSaveFile("backup.ram", { target: "magic-engine" })).result, 8192);

// bram get
assert.equal((await exportPceSave("ys.sav", "YS", "ys.entry")).size, 4);

// bram put
assert.equal((await importPceSave("backup.ram", "ys.entry")).result.entry.name, "YS");

// bram merge
await mergePceSaveFiles("backup.ram", ["rondo.sav"], { out: "all.sav", target: "mister" });
assert.deepEqual(await namesIn("all.sav"), ["YS", "DRACULA X"]);

// bram rm
const { backup } = await editPceSaveFile("all.sav", ({ ram }) => ram.delete("YS"));
assert.deepEqual([await namesIn("all.sav"), await namesIn(backup!)], [["DRACULA X"], ["YS", "DRACULA X"]]);

// bram repair
writeFileSync("bad.sav", readFileSync("ys.sav").fill(0xff, 7, 8));
assert.equal((await editPceSaveFile("bad.sav", (file) => file.repair())).result.length, 1);

// bram convert
await convertPceSaveFile("ys.sav", "pcengine.bup", { target: "wii" });
assert.ok(readFileSync("ys.sav").equals(await convertPceSave(await readPceSaveFile("pcengine.bup"), "raw")));

// pce info, pce extract
const disc = buildPceDisc({ overlays: [new Uint8Array(32768), new Uint8Array(100)] });
assert.equal((await readPceDiscLayout(disc)).directory?.overlays.length, 2);
assert.equal((await extractPceDisc(disc, "overlays", { overlays: [2] }))[0]?.file, "overlay-002.bin");

// serve
{
  await using server = await serveBridge({ playerLine: { open: () => openLink("sim") }, backupRam: "ys.sav" });
  await using player = await openRemotePlayer(server.address);
  await using saves = await openRemoteBackupRam(server.address);
  assert.ok((await player.inspect()).roms.length > 0);
  assert.equal((await saves.read("YS")).length, 4);
}

// --record, replay:FILE
for (const open of [
  async () => recordLink(await openLink("sim"), "nvr.dwrec"),
  () => replayLink("nvr.dwrec", { mode: "simulated" }),
]) {
  await using player = await connectPlayer(await open());
  assert.equal((await player.listFiles("/nvr")).length, 3);
}

// trace, trace --strip
await stripRecording("nvr.dwrec", "shared.dwrec");
{
  await using recording = await openRecording("shared.dwrec");
  const labels: string[] = [];
  for await (const { label } of recording.events()) labels.push(label);
  assert.ok(recording.header.stripped && labels.includes("SOH") && !recording.cutShort);
}
