import { execFileSync } from "node:child_process";
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { zipSync } from "fflate";
import { buildDisc } from "../../sim/disc/build-disc.js";
import { buildIsoImage } from "../../sim/disc/build-files.js";
import { Random } from "../../sim/random.js";
import { formatMsf, lba, sectorsToMsf } from "../../src/entries/disc.js";
import { measureCommand } from "../support/measure.js";
import type { Figure } from "./run.js";

const IMAGES = 200;
const ROUNDS = 3;
const KINDS = ["cue", "split", "iso", "chd", "zip"] as const;

const track = (number: number, mode: string, at: number) =>
  `TRACK ${number} ${mode}\nINDEX 01 ${formatMsf(sectorsToMsf(at))}\n`;
const file = (name: string) => `FILE "${name}" BINARY\n`;

/** Half noise and half text, so that it packs about as a game does. */
function content(bytes: number, random: Random) {
  const data = random.bytes(bytes);
  for (let at = 0; at + 8192 <= bytes; at += 8192) data.set(Buffer.alloc(4096, `level ${at} `), at);
  return data;
}

const rawOf = (iso: Uint8Array) =>
  buildDisc({ tracks: [{ type: "mode1", data: iso }] }).readRaw(lba(0), iso.length / 2048);

/** A fifth of each kind, of 0.7 to 2.8 MB. Gives the sectors of data and of audio in them all. */
async function makeCollection(cwd: string) {
  const random = new Random(1);
  const total = { data: 0, audio: 0 };
  mkdirSync(join(cwd, "games"));
  const put = (name: string, bytes: Uint8Array | string) => writeFileSync(join(cwd, "games", name), bytes);
  for (let index = 0; index < IMAGES; index++) {
    const [kind, name] = [KINDS[index % KINDS.length], `game${index}`];
    const iso = buildIsoImage({ files: { DATA: content((200 + random.below(600)) * 2048, random) } });
    const sectors = iso.length / 2048;
    total.data += sectors;
    if (kind === "iso") {
      put(`${name}.iso`, iso);
      continue;
    }
    const [data, audio] = [await rawOf(iso), content((100 + random.below(300)) * 2352, random)];
    total.audio += audio.length / 2352;
    const merged = {
      [`${name}.cue`]: Buffer.from(file(`${name}.bin`) + track(1, "MODE1/2352", 0) + track(2, "AUDIO", sectors)),
      [`${name}.bin`]: Buffer.concat([data, audio]),
    };
    const splitSheet = file(`${name}a.bin`) + track(1, "MODE1/2352", 0) + file(`${name}b.bin`) + track(2, "AUDIO", 0);
    const split = { [`${name}.cue`]: splitSheet, [`${name}a.bin`]: data, [`${name}b.bin`]: audio };
    const files =
      kind === "split" ? split : kind === "zip" ? { [`${name}.zip`]: zipSync(merged, { level: 3 }) } : merged;
    for (const [each, bytes] of Object.entries(files)) put(each, bytes);
    if (kind !== "chd") continue;
    execFileSync("chdman", ["createcd", "-i", `${name}.cue`, "-o", `${name}.chd`], {
      cwd: join(cwd, "games"),
      stdio: "pipe",
    });
    for (const each of Object.keys(merged)) rmSync(join(cwd, "games", each));
  }
  return total;
}

/** Plain BIN/CUE, which is the quickest kind to verify, with as much data and audio as the collection. */
async function makeOneImage(cwd: string, { data, audio }: { data: number; audio: number }) {
  const disc = buildDisc({
    tracks: [
      { type: "mode1", sectors: data },
      { type: "audio", sectors: audio },
    ],
  });
  for (let at = 0; at < data + audio; at += 4000)
    appendFileSync(join(cwd, "one.bin"), await disc.readRaw(lba(at), Math.min(4000, data + audio - at)));
  writeFileSync(join(cwd, "one.cue"), file("one.bin") + track(1, "MODE1/2352", 0) + track(2, "AUDIO", data));
}

export async function measure(): Promise<Figure[]> {
  const cwd = mkdtempSync(join(tmpdir(), "discwire-bench-"));
  try {
    const total = await makeCollection(cwd);
    await makeOneImage(cwd, total);
    const rounds = Array.from({ length: ROUNDS }, () =>
      ["one.cue", "games"].map((source) => measureCommand(["disc", "verify", source], cwd)),
    );
    if (!readFileSync(join(cwd, "stdout.txt"), "utf8").includes(`${IMAGES} good`))
      throw new Error("Not every image was verified.");
    const [one, many] = [0, 1].map(
      (side) => rounds.map((round) => round[side]).sort((left, right) => left.seconds - right.seconds)[ROUNDS >> 1],
    );
    const megabytes = ((total.data + total.audio) * 2352) / 1e6;
    const times = `${many.seconds} s against ${one.seconds} s (processor: ${many.processorSeconds.toFixed(1)} s against ${one.processorSeconds.toFixed(1)} s)`;
    return [
      {
        name: `${IMAGES} mixed images, ${megabytes.toFixed(0)} MB`,
        value: many.seconds / one.seconds,
        unit: "x one image",
        atMost: 1.3,
        detail: `${times}, median of ${ROUNDS}`,
      },
      {
        name: "their peak memory",
        value: Math.max(...rounds.map((round) => round[1].megabytes)),
        unit: "MB",
        atMost: 250,
      },
    ];
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
