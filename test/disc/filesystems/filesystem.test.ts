import { describe, expect, test } from "vitest";
import { concatBytes, viewOf } from "../../../protocol/bytes.js";
import { buildDisc } from "../../../sim/disc/build-disc.js";
import { buildCdiDisc, buildIsoImage } from "../../../sim/disc/build-files.js";
import { buildPceDisc } from "../../../sim/pce/build-disc.js";
import { Random } from "../../../sim/random.js";
import { lba } from "../../../src/disc/address.js";
import { type DiscFileSystem, identifyDisc, openFileSystem } from "../../../src/disc/filesystems/index.js";
import { scrambleSector } from "../../../src/disc/scramble.js";
import { buildSector, sectorAt } from "../../../src/disc/sector.js";
import { failureOf } from "../../support/failure.js";

const movie = new Random(1).bytes(7000);
const files = {
  "README.TXT": "hello",
  EMPTY: "",
  SECRET: { data: "x", hidden: true },
  "A/B/MOVIE.RTF": { data: movie, interleaved: true },
};
const isoDisc = (image: Uint8Array) => buildDisc({ tracks: [{ type: "mode1", data: image }] });
const rawCdi = () => {
  const disc = buildCdiDisc({ files });
  return disc.readRaw(lba(0), disc.toc.leadOut);
};

async function everything(system: DiscFileSystem) {
  const found: Record<string, number> = {};
  for await (const entry of system.walk())
    found[entry.path] = entry.type === "file" ? (await system.readFile(entry)).length : -1;
  return found;
}

/** Changes the directory record that has this name. */
function patched(name: string, change: (record: DataView) => void) {
  const image = buildIsoImage({ files });
  change(
    viewOf(image.subarray(Buffer.from(image).indexOf(`${String.fromCharCode(name.length)}${name}`, 20 * 2048) - 32)),
  );
  return isoDisc(image);
}

describe.each([
  ["ISO 9660", async () => isoDisc(buildIsoImage({ files }))],
  ["CD-i", async () => buildCdiDisc({ files })],
  ...[false, true].map((scrambled) => [
    `CD-i Ready, ${scrambled ? "scrambled and shifted" : "plain"}`,
    async () => {
      const raw = await rawCdi();
      for (let index = 0; scrambled && index < raw.length / 2352; index++) scrambleSector(sectorAt(raw, index));
      const pregapData = concatBytes([new Uint8Array(scrambled ? 150 * 2352 + 120 : 0), raw]);
      return buildDisc({ tracks: [{ type: "audio", sectors: 300, pregap: 400, pregapData }] });
    },
  ]),
] as [string, () => Promise<ReturnType<typeof buildDisc>>][])("%s", (_name, build) => {
  test("every file is listed and read, hidden and interleaved ones too", async () => {
    const system = await openFileSystem(await build());
    expect(await everything(system)).toEqual({
      "/A": -1,
      "/A/B": -1,
      "/A/B/MOVIE.RTF": 7000,
      "/EMPTY": 0,
      "/README.TXT": 5,
      "/SECRET": 1,
    });
    expect(new Uint8Array(await new Response(system.stream("a/b/../b/movie.rtf;1")).arrayBuffer())).toEqual(movie);
    expect(await system.stat("/secret")).toMatchObject({ hidden: true, modified: new Date("1995-06-15T12:00Z") });
  });

  test("a sector's file is found, and the gaps of an interleaved file are not its own", async () => {
    const system = await openFileSystem(await build());
    const { start } = await system.stat("/A/B/MOVIE.RTF");
    const holders = await Promise.all([0, 1, 6].map((offset) => system.fileAt(lba(start + offset))));
    expect(holders.map((file) => file?.name)).toEqual(["MOVIE.RTF", undefined, "MOVIE.RTF"]);
  });
});

test("a CD-i file's Form 2 sectors come whole, and a ruined one is an error", async () => {
  const raw = await rawCdi();
  const { start } = await (await openFileSystem(buildCdiDisc({ files }))).stat("/A/B/MOVIE.RTF");
  raw.set(buildSector("form2", start, new Uint8Array(2324).fill(7), { subheader: { file: 1 } }), start * 2352);
  const system = await openFileSystem(buildDisc({ tracks: [{ type: "mode2", data: raw }] }));
  expect(await system.readFile("/A/B/MOVIE.RTF")).toEqual(
    concatBytes([new Uint8Array(2324).fill(7), movie.subarray(2048)]),
  );
  expect((await system.readFile("/A/B/MOVIE.RTF", { sectors: "mode2" })).length).toBe(4 * 2336);
  raw[start * 2352 + 100] ^= 1;
  expect((await failureOf(system.readFile("/A/B/MOVIE.RTF"))).code).toBe("sector-damaged");
});

test.each([
  ["a directory that holds itself", () => patched("B", (record) => record.setUint32(2, 20, true)), "already entered"],
  ["a huge directory", () => patched("B", (record) => record.setUint32(10, 0xfffff000, true)), "but the disc has"],
  [
    "a file beyond the disc",
    () => patched("README.TXT;1", (record) => record.setUint32(10, 2 ** 29, true)),
    "but the disc has",
  ],
  ["a last extent that never comes", () => patched("SECRET;1", (record) => record.setUint8(25, 0x80)), "final extent"],
])("%s is refused", async (_name, build, reason) => {
  expect(await failureOf(everything(await openFileSystem(build())))).toMatchObject({
    code: "filesystem-corrupt",
    message: expect.stringContaining(reason),
  });
});

test("depth and size beyond the limits are called that, and not damage", async () => {
  const nested = (depth: number) => isoDisc(buildIsoImage({ files: { [`${"D/".repeat(depth)}F`]: "" } }));
  expect(Object.keys(await everything(await openFileSystem(nested(63))))).toHaveLength(64);
  const image = buildIsoImage({ files });
  viewOf(image).setUint32(20 * 2048 + 10, 65 << 20, true);
  for (const disc of [nested(64), buildDisc({ tracks: [{ type: "mode1", data: image, sectors: 40_000 }] })]) {
    const { code, message } = await failureOf(everything(await openFileSystem(disc)));
    expect([code, /limit/.test(message), /damage/.test(message)]).toEqual(["filesystem-limit", true, false]);
  }
});

test("a directory of many sectors is read past each sector's padding, and a zero date is not given", async () => {
  const many = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`FILE${index}.DAT`, "x"]));
  expect(await (await openFileSystem(isoDisc(buildIsoImage({ files: many })))).readdir()).toHaveLength(200);
  const system = await openFileSystem(
    patched("EMPTY;1", (record) => record.setBigUint64(17, 0n)),
    { lowerCase: true },
  );
  expect(await system.stat("EMPTY")).toMatchObject({ name: "empty", recordedName: "EMPTY;1", modified: undefined });
});

const audio = { type: "audio", sectors: 300 } as const;
const data = (path: string) => ({ type: "mode1", data: buildIsoImage({ files: { [path]: "x" } }) }) as const;

test.each([
  ["audio", () => buildDisc({ tracks: [{ ...audio, pregap: 300 }] })],
  ["cd-rom", () => buildDisc({ tracks: [data("A")] })],
  ["mixed-mode", () => buildDisc({ tracks: [data("A"), audio] })],
  ["enhanced-cd", () => buildDisc({ tracks: [audio, { ...data("A"), session: 2 }] })],
  ["video-cd", () => buildDisc({ tracks: [data("VCD/INFO.VCD")] })],
  ["photo-cd", () => buildDisc({ tracks: [data("PHOTO_CD/INFO.PCD")] })],
  ["cd-i", () => buildCdiDisc({ files })],
  ["cd-i-ready", async () => buildDisc({ tracks: [{ ...audio, pregap: 400, pregapData: await rawCdi() }] })],
  ["pc-engine", () => buildPceDisc({ overlays: [new Uint8Array(2048)] })],
  ["unknown", () => buildDisc({ tracks: [{ type: "mode1", sectors: 40 }] })],
])("a disc is identified as %s", async (kind, build) => expect((await identifyDisc(await build())).kind).toBe(kind));
