import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildIsoImage } from "../../sim/disc/build-files.js";
import { hashesOf } from "../support/dat.js";
import { measureCommand } from "../support/measure.js";
import type { Figure } from "./run.js";

const DAT_BYTES = 250 * 2 ** 20;
const FILES = 199_000;

const FORMS = {
  "a.xml": {
    start: '<?xml version="1.0"?>\n<datafile>\n',
    game: (name: string, roms: string) =>
      `\t<game name="${name}">\n\t\t<description>${name}</description>\n${roms}\t</game>\n`,
    rom: (name: string, { size, crc, md5, sha1 }) =>
      `\t\t<rom name="${name}" size="${size}" crc="${crc}" md5="${md5}" sha1="${sha1}"/>\n`,
    end: "</datafile>\n",
  },
  "a.dat": {
    start: 'clrmamepro (\n\tname "Large"\n)\n',
    game: (name: string, roms: string) => `game (\n\tname "${name}"\n${roms})\n`,
    rom: (name: string, { size, crc, md5, sha1 }) =>
      `\trom ( name "${name}" size ${size} crc ${crc} md5 ${md5} sha1 ${sha1} )\n`,
    end: "",
  },
};

/** Games of one to five tracks, of which the last is the image. */
function makeDat(path: string, { start, game, rom, end }: (typeof FORMS)["a.dat"], image: Uint8Array) {
  writeFileSync(path, start);
  for (let bytes = 0, number = 0; bytes < DAT_BYTES; ) {
    const digits = randomBytes(200_000).toString("hex");
    let text = "";
    for (let at = 0; at + 400 <= digits.length; number++) {
      let roms = "";
      for (let track = 0; track <= number % 5; track++, at += 80) {
        const [crc, md5, sha1] = [
          digits.slice(at, at + 8),
          digits.slice(at + 8, at + 40),
          digits.slice(at + 40, at + 80),
        ];
        roms += rom(`Game ${number} (Europe) (Track ${track + 1}).bin`, {
          size: 2352 * (300 + (at % 99_991)),
          crc,
          md5,
          sha1,
        });
      }
      text += game(`Game ${number} (Europe)`, roms);
    }
    appendFileSync(path, text);
    bytes += text.length;
  }
  appendFileSync(path, game("a", rom("a.iso", hashesOf(image))) + end);
}

export async function measure(): Promise<Figure[]> {
  const cwd = mkdtempSync(join(tmpdir(), "discwire-bench-"));
  const figure = (name: string, ...args: string[]): Figure => {
    const { megabytes, processorSeconds } = measureCommand(["disc", ...args], cwd);
    return {
      name,
      value: megabytes,
      unit: "MB",
      atMost: 250,
      detail: `${processorSeconds.toFixed(1)} s of processor time`,
    };
  };
  try {
    const image = buildIsoImage({ files: { A: "a" } });
    writeFileSync(join(cwd, "a.iso"), image);
    const figures: Figure[] = [];
    for (const [name, form] of Object.entries(FORMS)) makeDat(join(cwd, name), form, image);
    execFileSync("bsdtar", ["-a", "--options", "compression-level=1", "-cf", "a.zip", "a.xml"], { cwd });
    for (const [form, name] of Object.entries({ XML: "a.xml", clrmamepro: "a.dat", "zipped XML": "a.zip" }))
      figures.push(figure(`verify with a DAT of 250 MiB, ${form}`, "verify", "a.iso", "--dat", name));
    const files = Object.fromEntries(Array.from({ length: FILES }, (_, index) => [`FILE${index}.DAT`, ""]));
    writeFileSync(join(cwd, "many.iso"), buildIsoImage({ files }));
    figures.push(figure("ls --json of 199,000 files in one directory", "ls", "-R", "many.iso", "--json"));
    if (JSON.parse(readFileSync(join(cwd, "stdout.txt"), "utf8")).entries.length !== FILES)
      throw new Error("Not every file was listed.");
    return figures;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
