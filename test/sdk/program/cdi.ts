import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import {
  checkProgram,
  connectPlayer,
  diagnoseLine,
  doubleCartridgeRom,
  examineRom,
  extractRomModule,
  listRomModules,
  resetPlayer,
  startProgram,
  streamPlayerFile,
  surveyPlayer,
  swapRomBytes,
} from "discwire/cdi";
import {
  backUpNvram,
  getPlayerFile,
  installRoms,
  listSerialPorts,
  openLink,
  putPlayerFile,
  readPlayerLines,
  restoreNvramBackup,
  saveRoms,
  saveRomsFor,
  writeStubDisc,
} from "discwire/node";
import { buildCdiDisc, buildProgramModule, checkConformance, servePlayer, simulatePlayer } from "discwire/testing";

const sim = simulatePlayer({ smallRoms: true, disc: buildCdiDisc({ files: { "data/note": "hello" } }) });
const player = await connectPlayer(sim.link);

// cdi info, modules, memory, romlist
const info = await player.inspect();
assert.deepEqual(
  [info.board, info.roms.length, info.modules.length > 5, info.memory.length > 0],
  ["Mono-I", 2, true, true],
);
assert.ok((await player.ramUsage()).free > 0);
assert.equal((await surveyPlayer(player)).find(({ name }) => name === "freeSpace")?.value, "d2");

// cdi roms
const [system, cartridge] = await saveRoms(player, "cdi/roms");
assert.ok(system?.verified && cartridge?.verified);

// cdi roms --for
assert.equal((await saveRomsFor(player, "cdi/mame", "mame")).command?.[1], "cdimono1");

// rom info, modules, extract, swap, double, install
const eprom = swapRomBytes(system.bytes);
assert.equal((await examineRom(eprom)).file, "cdi220b.rom");
assert.equal(listRomModules(eprom).swapped, true);
assert.equal(extractRomModule(eprom, "init").bytes[0], 0x4a);
assert.equal(doubleCartridgeRom(cartridge.bytes).length, 262_144);
assert.equal((await installRoms([system.path, cartridge.path], "cdi/mister", "mister")).files.length, 2);

// cdi ls, cd, cat
assert.equal((await player.listFiles("/nvr")).length, 3);
assert.equal((await player.nvramSpace()).free, sim.nvram.free);
await player.changeDirectory("/cd/data");
for await (const part of streamPlayerFile(player, "note")) assert.equal(new TextDecoder().decode(part), "hello");

// cdi backup
assert.equal((await backUpNvram(player, "cdi/saves", { emulator: "mister" })).complete, true);

// cdi get, put, rm
await getPlayerFile(player, "/nvr/HISCORE", "cdi/scores");
await writeFile("cdi/new", "ZZZ");
const { kept } = await putPlayerFile(player, "cdi/new", "/nvr/HISCORE", { force: true });
assert.deepEqual(await readFile(`${kept}/HISCORE`), await readFile("cdi/scores"));
await player.deleteFile("/nvr/HISCORE");

// cdi restore
assert.ok((await restoreNvramBackup(player, "cdi/saves")).files.some(({ action }) => action === "created"));

// cdi download, upload, execute, baud, end
const RETURN = Uint8Array.of(0x4e, 0x75);
await player.writeMemory(0x20000, RETURN);
assert.deepEqual((await player.readMemory(0x20000, 2)).bytes, RETURN);
assert.equal((await player.execute(0x20000)).returned, true);
assert.equal(await player.setBaudRate(9600), 9600);
await player.end();

// cdi run, terminal, reset
const program = buildProgramModule({
  code: Uint8Array.of(0x41, 0xfa, 0, 12, 0x70, 1, 0x72, 3, 0x4e, 0x40, 0, 0x8a, 0x60, 0xfe, 0x4f, 0x4b, 13, 0),
});
assert.equal(checkProgram(program)[0]?.name, "play");
await startProgram(player.link, program);
assert.equal((await readPlayerLines(player.link).next()).value, "OK");
await resetPlayer(player.link);
await player.close();
assert.equal(sim.state, "starting");

// cdi ports, doctor
assert.ok(Array.isArray(await listSerialPorts()));
assert.equal((await diagnoseLine(await openLink("sim:220+small"))).verdict, "good");

// cdi stub-disc
assert.match(await readFile((await writeStubDisc("cdi/stub.cue", { bridge: true })).cue, "utf8"), /MODE2\/2352/);

// sim player, sim check
const server = await servePlayer({ on: 0, smallRoms: true });
assert.match(server.port, /^tcp:127/);
await server.close();
assert.equal((await checkConformance(simulatePlayer({ smallRoms: true }).link)).passed, true);
