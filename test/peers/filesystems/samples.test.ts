import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { type DiscFile, type FileSystemOptions, identifyDisc, openFileSystem } from "../../../src/index.js";
import { openDiscFile } from "../../../src/index.node.js";
import { failureOf } from "../../support/failure.js";
import { hasSamples, samplePath } from "../../support/peers.js";

async function walked(name: string, options: FileSystemOptions = {}) {
  await using disc = await openDiscFile(samplePath("discs", name));
  const system = await openFileSystem(disc, options);
  const entries: DiscFile[] = [];
  for await (const entry of system.walk()) entries.push(entry);
  return { entries, volume: system.volumes[system.names === "joliet" ? 1 : 0] };
}

/** Each file that libcdio lists, as "name sector size". It gives a link's size as its target's length. */
function listedByLibcdio(report: string) {
  const rows = readFileSync(samplePath("discs/expected", report), "utf8").matchAll(
    /\[LSN +(\d+)\] +(\d+) .*\d\d:\d\d:\d\d {2}(.+)/g,
  );
  return [...rows]
    .filter(([, , , name]) => !/^\.\.?$/.test(name))
    .map(([, sector, size, name]) => `${name} ${sector} ${size}`)
    .sort();
}

describe.runIf(hasSamples())("libcdio's sample discs", () => {
  test.each([
    ["copying-rr.iso", "copying-rr.iso.iso-info.txt", {}],
    ["joliet.iso", "joliet.iso.iso-info.txt", {}],
    ["joliet.iso", "joliet.iso.no-joliet.iso-info.txt", { names: "iso" }],
    ["isofs-m1.cue", "isofs-m1.cue.cd-info.txt", {}],
    ["isofs-m1.toc", "isofs-m1.toc.cd-info.txt", {}],
    ["videocd.nrg", "videocd.nrg.cd-info.txt", {}],
  ] as const)("%s has the files of %s", async (name, report, options) => {
    const { entries } = await walked(name, { lowerCase: true, ...options });
    const ours = entries.map(({ name, start, size, target }) =>
      target ? `${name} -> ${target} ${start} ${target.length}` : `${name} ${start} ${size}`,
    );
    expect(ours.sort()).toEqual(listedByLibcdio(report));
  });

  test("ids, modes, devices and links", async () => {
    const { entries, volume } = await walked("copying-rr.iso");
    expect(volume).toMatchObject({ publisher: "Rocky Bernstein", systemId: "LINUX", volumeId: "Rock Ridge Copy test" });
    expect(entries.filter(({ type }) => type === "special").map(({ name, mode }) => [name, mode?.toString(8)])).toEqual(
      [
        ["fd0", "60444"],
        ["zero", "20444"],
      ],
    );
    await using disc = await openDiscFile(samplePath("discs/copying-rr.iso"));
    const system = await openFileSystem(disc);
    expect((await system.readFile("/copy/COPYING")).length).toBe(17992);
    expect((await failureOf(system.readFile("/tmp/COPYING"))).code).toBe("file-missing");
  });

  test("relocated directories are one chain of 14", async () => {
    const { entries } = await walked("deep-directory.iso");
    const chain = (depth: number) => Array.from({ length: depth }, (_, index) => `/${index + 1}`).join("");
    const wanted = [
      ...Array.from({ length: 14 }, (_, index) => chain(index + 1)),
      ...[7, 8, 13, 14].map((depth) => `${chain(depth)}/${depth}.txt`),
    ];
    expect(entries.map(({ path }) => path).sort()).toEqual(wanted.sort());
  });

  test("seven extents are one file", async () => {
    await using disc = await openDiscFile(samplePath("discs/multi_extent_8k.iso"));
    const bytes = await (await openFileSystem(disc)).readFile("multi_extent_file");
    expect(readFileSync(samplePath("discs/multi_extent_file")).equals(bytes)).toBe(true);
  });

  test("ImgBurn's UDF gives the name, date and bytes that 7-Zip finds", async () => {
    const { entries } = await walked("udf102.iso");
    expect(entries).toMatchObject([{ path: "/FéжΘvrier", size: 10, modified: new Date("2014-02-20T01:25:12Z") }]);
    await using disc = await openDiscFile(samplePath("discs/udf102.iso"));
    const ours = await (await openFileSystem(disc)).readFile(entries[0]);
    expect(execFileSync("7z", ["x", "-so", samplePath("discs/udf102.iso")]).equals(ours)).toBe(true);
  });

  test("a Form 2 file is an MPEG stream of 2324-byte packs", async () => {
    await using disc = await openDiscFile(samplePath("discs/videocd.nrg"));
    const bytes = Buffer.from(await (await openFileSystem(disc)).readFile("/SEGMENT/ITEM0001.MPG"));
    expect([bytes.length, bytes.readUint32BE(0), bytes.readUint32BE(2324 * 5)]).toEqual([65072, 0x1ba, 0x1ba]);
  });

  test.each([
    ["udf102.iso", "udf"],
    ["videocd.nrg", "super-video-cd"],
    ["cdda.cue", "audio"],
    ["joliet.iso", "cd-rom"],
  ])("%s is %s", async (name, kind) => {
    await using disc = await openDiscFile(samplePath("discs", name));
    expect((await identifyDisc(disc)).kind).toBe(kind);
  });
});
