// The jobs whose recordings are frozen here. Each runs against the entry points of either version, and gives a result
// that can be stored as JSON.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const sha1 = (bytes: Uint8Array) => createHash("sha1").update(bytes).digest("hex");

export function filesIn(folder: string, pattern: RegExp) {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => pattern.test(name));
  return Object.fromEntries(names.map((name) => [name.replaceAll("\\", "/"), sha1(readFileSync(join(folder, name)))]));
}

/** Bytes that differ everywhere within a drive's reach, yet come round again so that the samples stay small. */
export function noise(length: number, seed: number, period = 20_012) {
  const bytes = new Uint8Array(length);
  for (let at = 0, state = seed; at < length; at++) {
    state = (Math.imul(state, 1_103_515_245) + 12_345) | 0;
    bytes[at] = at < period ? state >>> 24 : bytes[at - period];
  }
  return bytes;
}

const onPlayer =
  (work, options = {}) =>
  async (api, link) => {
    const player = await api.connectPlayer(link, options);
    try {
      return { stub: player.stub, baudRate: player.baudRate, ...(await work(api, player)) };
    } finally {
      await player.close();
    }
  };

async function dump(player) {
  const roms = await player.dumpRoms();
  return { roms: roms.map(({ address, size, verified, bytes }) => ({ address, size, verified, sha1: sha1(bytes) })) };
}

async function readOnlyOnce(_api, player) {
  const { bytes, verified } = await player.readMemory(0x400000, 3000, { singleRead: true });
  return { verified, sha1: sha1(bytes) };
}

async function backup(api, player) {
  const { files, unreadable } = await api.readNvram(player);
  return { files: files.map(({ name, bytes }) => [name, sha1(bytes)]), unreadable, space: await player.nvramSpace() };
}

async function everything(api, player) {
  const { modules, memory } = await player.inspect();
  return {
    modules: sha1(
      Buffer.from(JSON.stringify(modules.map(({ name, address, size, crc }) => [name, address, size, crc]))),
    ),
    memory,
    ram: await player.ramUsage(),
    ...(await dump(player)),
    ...(await backup(api, player)),
    disc: await player.listFiles("/cd"),
    part: sha1(await player.readFile("/cd/big", { offset: 100, length: 5000 })),
    missing: await player.readFile("/nvr/none").catch(({ code }) => code),
  };
}

export function playerOf(sim, options = {}) {
  const rom = sim.buildPlayerRom({ model: options.model, content: noise(3000, 1).map((byte) => byte & 0x33) });
  const disc = sim.buildCdiDisc({ files: { readme: "hello", big: noise(9000, 2, 700).map((byte) => byte & 7) } });
  return sim.simulatePlayer({ rom, disc, cartridge: "none", ...options }).link;
}

export const NOISY = { seed: 5, flip: 3e-4, pairedFlip: 2e-4, lose: 3e-4, repeat: 1e-4, loseAck: 0.01 };
const RUNNING = { start: "running", baudRate: 19200 };

export const PLAYER_JOBS = {
  "our-stub": [{}, onPlayer(everything)],
  "classic-stub": [{ stub: "classic" }, onPlayer(everything)],
  "our-stub-noisy": [{ ...RUNNING, faults: NOISY }, onPlayer(everything, { join: true })],
  "classic-stub-noisy": [{ ...RUNNING, stub: "classic", faults: NOISY }, onPlayer(everything, { join: true })],
  "stub-disc-echo": [{ start: "disc", stub: "classic", faults: { echo: true } }, onPlayer(backup)],
  "single-read": [{ stub: "classic" }, onPlayer(readOnlyOnce, { routines: false })],
  mister: [{ mister: true }, onPlayer(backup, { mister: true })],
};

export function audioDisc(sim) {
  const tracks = [1, 2].map((seed) => ({ type: "audio", data: noise(320 * 2352, seed), pregap: seed === 2 ? 20 : 0 }));
  return sim.buildDisc({ tracks, mcn: "1234567890123" });
}

export function mixedDisc(sim) {
  const text = [{ language: 9, encoding: "latin1", disc: { title: "Mixed" }, tracks: { 2: { title: "Two" } } }];
  const data = sim.buildIsoImage({ files: { "A.TXT": "alpha" } });
  const sound = { type: "audio", data: noise(300 * 2352, 3), pregap: 150, indexes: [100], isrc: "XXABC2600001" };
  return sim.buildDisc({ text, tracks: [{ type: "mode1", data, sectors: 300 }, sound] });
}

const onDisc = (work) => async (api, transport, folder) => {
  const drive = await api.Drive.open(transport);
  try {
    return await work(api, await drive.openDisc({ scan: true }), folder);
  } finally {
    await drive.close();
  }
};

const rip = (options = {}) =>
  onDisc(async (api, disc, folder) => {
    const { ok, tracks } = await api.ripDisc(disc, folder, options);
    // What a reader makes of samples that it cannot confirm is its own affair.
    return {
      ok,
      tracks: tracks.map(({ status, crc32 }) => (status === "unconfirmed" ? { status } : { status, crc32 })),
    };
  });

const copy = onDisc(async (api, disc, folder) => {
  const { bad } = await api.dumpDisc(disc, join(folder, "a.cue"));
  return { bad: bad.map(({ start, count }) => [start, count]), files: filesIn(folder, /\.bin$/) };
});

const readOnce = onDisc(async (api, disc) => {
  const hash = createHash("sha1");
  for await (const { audio } of api.readSecurely(disc, api.lba(0), disc.toc.leadOut, { verify: false }))
    hash.update(audio);
  return hash.digest("hex");
});

export const DRIVE_JOBS = {
  rip: [audioDisc, { cacheSectors: 200, readOffset: 6 }, rip({ offset: 6 })],
  "rip-scratched": [audioDisc, { c2: "lying", scratches: [{ start: 100, count: 3, probability: 0.4 }] }, rip()],
  "rip-ruined": [
    audioDisc,
    { c2: "lying", scratches: [{ start: 100, count: 1, probability: 1, samples: 588 }] },
    rip({ retries: 0 }),
  ],
  "rip-jitter": [audioDisc, { jitter: 40 }, rip()],
  "read-once": [audioDisc, { cacheSectors: 100, c2: "absent" }, readOnce],
  "dump-holes": [mixedDisc, { hardErrors: [{ start: 50, count: 2 }] }, copy],
};

const ls = (port) => [`cdi ls --port ${port} --json`, ({ json }) => json()];
const save = (port) => [`cdi backup out --port ${port}`, (_, cwd) => filesIn(join(cwd, "out"), /^(?!manifest)/)];
const pick =
  (...fields: string[]) =>
  ({ json }) =>
    Object.fromEntries(fields.map((field) => [field, json()[field]]));

/** Command lines, with what is kept of their outcome. For the replay, the source that begins with `sim` is replaced. */
export const COMMAND_JOBS = {
  "cdi-ls": ls("sim"),
  "cdi-ls-classic": ls("sim:490+classic"),
  "cdi-backup": save("sim:605"),
  "cdi-backup-classic": save("sim:220+classic"),
  "cdi-modules": ["cdi modules --port sim:220+impeg --json", ({ json }) => json()],
  "cdi-memory": ["cdi memory --port sim:220+classic --json", ({ json }) => json()],
  "cdi-info": ["cdi info --port sim --json", pick("model", "board", "cartridge")],
  "drive-info": ["drive info sim:mixed.cue --json", ({ json }) => json()],
  "disc-info": ["disc info sim:mixed.cue --json", pick("tracks", "leadOut", "mcn", "text")],
  "disc-cat": ["disc cat sim:mixed.cue A.TXT", ({ stdout }) => stdout],
  "disc-dump": ["disc dump sim:mixed.cue out.cue", (_, cwd) => filesIn(cwd, /^out.*\.bin$/)],
  "rip-command": ["rip sim:mixed.cue --out out", (_, cwd) => filesIn(join(cwd, "out"), /\.wav$/)],
};
