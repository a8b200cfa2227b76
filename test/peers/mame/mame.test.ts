import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { simulatePlayer } from "../../../sim/cdi/player.js";
import { buildPlayerRom } from "../../../sim/cdi/roms.js";
import { Random } from "../../../sim/random.js";
import { connectPlayer } from "../../../src/cdi/connect.js";
import { installRoms } from "../../../src/cdi/emulators/install.node.js";
import type { Link } from "../../../src/link/link.js";
import { openTcpLink } from "../../../src/link/tcp.node.js";
import { arosRom } from "../../support/aros.js";
import { spawnDiscwire } from "../../support/cli.js";
import { failureOf } from "../../support/failure.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";
import { expectSameBytes } from "../../support/player.js";
import { chipOf } from "../../support/player-matrix.js";
import { compileBootCode, runMame } from "./mame.js";

/** MAME keeps its century in the last bytes of the file area, and its clock after them. */
const UNTOUCHED_BYTES = 0x1ff0;
/** On a busy machine MAME runs far slower than a player, so the host is made that much more patient. */
const PATIENCE = 20;
const hexOf = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex");

/** The host and MAME's script are both clients, so a relay joins them. */
async function openRelay() {
  const sockets: Socket[] = [];
  const server = createServer({ noDelay: true }, (socket) => {
    if (sockets.push(socket.on("error", () => {})) === 2) sockets[0].pipe(socket).pipe(sockets[0]);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const { port } = server.address() as AddressInfo;
  const link = await openTcpLink("127.0.0.1", port);
  const patient: Link = { ...link, read: (timeoutMs, signal) => link.read(timeoutMs * PATIENCE, signal) };
  return { port, link: patient };
}

describe.runIf(hasPrograms("mame", "m68k-linux-gnu-gcc", "unzip", "zip"))("MAME", () => {
  test("runs the stub on its SCC68070: download, packed dump, CRC, bus error, and the NVRAM chip both ways", async () => {
    const cwd = scratchFolder();
    const boot = compileBootCode(cwd);
    const rom = Buffer.from(buildPlayerRom({ content: Buffer.concat([boot, arosRom().subarray(0, 40_000)]) }));
    rom.writeUInt32BE(0x400000 + rom.indexOf(boot), 4);
    writeFileSync(join(cwd, "ours.rom"), rom);
    const { command } = await installRoms([join(cwd, "ours.rom")], join(cwd, "roms"), "mame");
    const [saves, otherSaves] = [1, 2].map((seed) => new Random(seed).bytes(8192).fill(0, UNTOUCHED_BYTES));
    const nvramFile = join(cwd, "nvram/cdimono1/mk48t08");
    mkdirSync(join(nvramFile, ".."), { recursive: true });
    writeFileSync(nvramFile, saves);
    const { port, link } = await openRelay();
    const mame = runMame([...command!, "-nvram_directory", "nvram"], "port.lua", cwd, { DISCWIRE_PORT: port });

    const frames: { name: string; bytes: Uint8Array }[] = [];
    await using player = await connectPlayer(link, { baudRate: false, onFrame: (frame) => frames.push(frame) });
    expect(player.stub.kind).toBe("discwire");
    const [dump] = await player.dumpRoms();
    expectSameBytes(dump.bytes, rom);
    expect(dump.verified).toBe(true);
    const bytesIn = (wanted: string) =>
      frames.reduce((total, { name, bytes }) => total + (name === wanted ? bytes.length : 0), 0);
    expect(bytesIn("PACKREAD")).toBeGreaterThan(10_000);
    expect(bytesIn("PACKREAD") + bytesIn("READ")).toBeLessThan(35_000);

    expect((await failureOf(player.readMemory(0x600000, 16))).code).toBe("memory-fault");
    expect(hexOf((await player.readMemory(0x200a, 2)).bytes), "the format word of the bus error").toBe("f008");

    const image = await player.readNvramImage();
    expectSameBytes(image.subarray(0, UNTOUCHED_BYTES), saves.subarray(0, UNTOUCHED_BYTES));
    otherSaves.set(image.subarray(UNTOUCHED_BYTES), UNTOUCHED_BYTES);
    await player.writeNvramImage(otherSaves, { force: true });
    await mame;
    expectSameBytes(readFileSync(nvramFile).subarray(0, UNTOUCHED_BYTES), otherSaves.subarray(0, UNTOUCHED_BYTES));
  });

  test("starts from the folder that one command leaves, and loads the saves that another took", async () => {
    const cwd = scratchFolder();
    await using server = spawnDiscwire(["sim", "player", "--pty", "--small-roms"]);
    const port = await server.firstLine();
    const cdi = async (line: string) => {
      const result = await spawnDiscwire(["cdi", ...line.split(" "), "--port", port, "--json"], { cwd }).finished;
      expect(result.status, result.stderr).toBe(0);
      return result.json();
    };
    const { installation } = await cdi("roms --out roms --for mame");
    await cdi("backup --out saves --for mame");
    expect(installation.command).toEqual(["mame", "cdimono1", "-rompath", join(cwd, "roms")]);
    const sim = simulatePlayer({ smallRoms: true });
    expect(await runMame([...installation.command, "-nvram_directory", "saves"], "look.lua", cwd)).toContain(
      `pc=400008 rom=${hexOf(sim.roms[0].bytes.subarray(0, 4096))} nvram=${hexOf(chipOf(sim).subarray(0, UNTOUCHED_BYTES))}`,
    );
  });

  test("finds every file of its other machines, and turns their ROMs back into the processor's order", async () => {
    const cwd = scratchFolder();
    const roms = (["220-40", "205", "490"] as const).map((model) => {
      const bytes = buildPlayerRom({ model, content: new Uint8Array(1) });
      writeFileSync(join(cwd, model), bytes);
      return { path: join(cwd, model), bytes };
    });
    const { files } = await installRoms(
      roms.map(({ path }) => path),
      cwd,
      "mame",
    );
    const listed = execFileSync("mame", ["-listroms", "cdimono2", "cdi910", "cdi490a"], { encoding: "utf8" });
    const wanted = [...listed.matchAll(/^(\S+) +\d+ .*CRC/gm)]
      .map(([, name]) => name)
      .filter((name) => name !== "cdi910.rom");
    expect(files.map(({ member }) => member).sort()).toEqual(wanted.sort());
    expect(await runMame(["mame", "cdimono2", "-rompath", cwd], "look.lua", cwd)).toContain(
      `rom=${hexOf(roms[0].bytes.subarray(0, 4096))}`,
    );
  });

  test("a zip that another program made is still sound after it is added to", async () => {
    const cwd = scratchFolder();
    const theirs = buildPlayerRom({ model: "200", content: new Uint8Array(1) });
    writeFileSync(join(cwd, "cdi200.rom"), theirs);
    writeFileSync(join(cwd, "ours"), buildPlayerRom({ content: new Uint8Array(1) }));
    execFileSync("zip", ["-qm", "cdimono1.zip", "cdi200.rom"], { cwd });
    const { command } = await installRoms([join(cwd, "ours")], cwd, "mame");
    expect(execFileSync("unzip", ["-t", "cdimono1.zip"], { cwd, encoding: "utf8" }).match(/ OK$/gm)).toHaveLength(4);
    expectSameBytes(execFileSync("unzip", ["-p", "cdimono1.zip", "cdi200.rom"], { cwd }), theirs);
    expect(await runMame(command!, "look.lua", cwd)).toContain(
      `rom=${hexOf(readFileSync(join(cwd, "ours")).subarray(0, 4096))}`,
    );
  });
});
