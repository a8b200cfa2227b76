// Nothing is dropped silently: a second volume, a session, a Macintosh side or a name's code page.
import { expect, test } from "vitest";
import { encodeLatin1 } from "../../../protocol/bytes.js";
import { buildDisc, type TrackPlan } from "../../../sim/disc/build-disc.js";
import { buildIsoImage } from "../../../sim/disc/build-files.js";
import { type FileSystemOptions, identifyDisc, openFileSystem } from "../../../src/entries/disc.js";
import { failureOf } from "../../support/failure.js";

const volume = (name: string, session = 1): TrackPlan => ({
  type: "mode1",
  data: buildIsoImage({ files: { [name]: `in ${name}` } }),
  session,
});

async function opened(tracks: TrackPlan[], options: FileSystemOptions = {}) {
  const warnings: string[] = [];
  const files = await openFileSystem(buildDisc({ tracks }), {
    ...options,
    onWarning: ({ code }) => warnings.push(code),
  });
  return { files, warnings, names: (await files.readdir()).map(({ name }) => name) };
}

test("a volume is found in any track of the last session, and the earlier session's files are named", async () => {
  const tracks = [volume("OLD"), { type: "mode1", sectors: 30, session: 2 } as const, volume("NEW", 2)];
  const { files, names } = await opened(tracks);
  expect([names, Buffer.from(await files.readFile("NEW")).toString()]).toEqual([["NEW"], "in NEW"]);
  expect(await files.unlisted()).toEqual([{ names: "iso", track: 1, session: 1, files: 1, example: "/OLD" }]);
  const first = await opened(tracks, { session: 1 });
  expect([first.names, await first.files.unlisted()]).toEqual([["OLD"], []]);
  expect((await failureOf(opened(tracks, { track: 2 }))).message).toContain("in track 2");
});

test("of two volumes in one session the first is read, and the second by its track", async () => {
  const tracks = [volume("ONE"), volume("TWO")];
  expect(await (await opened(tracks)).files.unlisted()).toMatchObject([{ track: 2, example: "/TWO" }]);
  expect(Buffer.from(await (await opened(tracks, { track: 2 })).files.readFile("TWO")).toString()).toBe("in TWO");
});

test("a hybrid disc's HFS side and resource forks are named", async () => {
  const data = buildIsoImage({ files: { A: "a", FORK: "b" } });
  data.set(encodeLatin1("BD"), 1024);
  data[Buffer.from(data).indexOf("FORK;1") - 8] = 4;
  const tracks = [{ type: "mode1", data } as const];
  expect(await opened(tracks)).toMatchObject({ names: ["A"], warnings: ["filesystem-unread", "resource-forks"] });
  expect((await identifyDisc(buildDisc({ tracks }))).otherFileSystems).toEqual(["hfs"]);
});

const bytesAsText = (hex: string) => Buffer.from(hex, "hex").toString("latin1");
// The second byte of each first character is a backslash.
const [SOFT, TABLE] = [bytesAsText("835c83748367"), bytesAsText("955c8ea6")];

test.each([
  ["Shift-JIS", [SOFT, TABLE], "shift_jis", ["ソフト", "表示"], []],
  ["Cyrillic", [bytesAsText("c8c3d0c0")], "windows-1251", ["ИГРА"], []],
  ["UTF-8", [bytesAsText("c3a9")], undefined, ["é"], []],
  ["an unnamed code page", [SOFT, TABLE], undefined, [SOFT, TABLE], ["names-encoding-assumed"]],
  ["another code page than the given one", ["A\xff"], "shift_jis", ["A\xff"], ["names-encoding-assumed"]],
])("names in %s survive", async (_name, recorded, encoding, names, warnings) => {
  const data = buildIsoImage({ files: Object.fromEntries(recorded.map((name) => [name, "x"])) });
  expect(await opened([{ type: "mode1", data }], { encoding })).toMatchObject({ names, warnings });
});

test("the volume's name is in the code page too, and an unknown one is refused", async () => {
  const disc = buildDisc({ tracks: [{ type: "mode1", data: buildIsoImage({ files: {}, volumeId: TABLE }) }] });
  expect((await identifyDisc(disc, { encoding: "shift_jis" })).volume?.volumeId).toBe("表示");
  expect((await failureOf(openFileSystem(disc, { encoding: "klingon" }))).code).toBe("encoding-unknown");
});
