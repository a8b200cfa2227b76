// Files as released versions wrote them. These texts never change: a new version adds its own beside them.
// A recording of version 1 is in recording/recording.test.ts.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseResume } from "../src/cdi/resume.node.js";
import { parseBadList } from "../src/drive/dump/bad-list.js";
import { parseIdentityRules } from "../src/index.js";
import { loadNvramBackup } from "../src/index.node.js";
import { scratchFolder } from "./support/files.js";

test("an NVRAM backup of version 1", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "_aux"), "abc");
  writeFileSync(
    join(folder, "manifest.json"),
    `{"format":"discwire-nvram-backup","version":1,"created":"2026-12-18T00:00:00.000Z",
    "files":[{"name":"aux","file":"_aux","size":3,"sha1":"a9993e364706816aba3e25717850c26c9cd0d89d"}]}`,
  );
  expect(await loadNvramBackup(folder)).toEqual([{ name: "aux", bytes: Uint8Array.of(97, 98, 99) }]);
});

test("a ROM resume file of version 1", () => {
  const text = '{"format":"discwire-rom-resume","version":1,"parts":{"00400000-00080000-0badf00d":"AQID"}}';
  expect([...parseResume(Buffer.from(text))]).toEqual([["00400000-00080000-0badf00d", Buffer.of(1, 2, 3)]]);
});

test("identification rules of version 1", () => {
  const text = '{"version":1,"players":[{"when":["video >= 51","!x"],"board":"B","file":"f"}],"cartridges":[]}';
  expect(parseIdentityRules(text).players).toEqual([{ when: ["video >= 51", "!x"], board: "B", file: "f" }]);
});

test("a list of bad sectors of version 1", () => {
  const text = `{"format":"discwire-bad-sectors","version":1,"starts":[0,9150],"leadOut":21000,"offset":6,
    "bad":[{"start":4012,"count":3,"flaw":"unreadable"}]}`;
  expect(parseBadList(text, "a.bad.json")).toEqual({
    starts: [0, 9150],
    leadOut: 21000,
    offset: 6,
    bad: [{ start: 4012, count: 3, flaw: "unreadable" }],
  });
});
