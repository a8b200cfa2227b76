import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { concatBytes } from "../../protocol/bytes.js";
import { checkedResponseEndingAt, sealed } from "../../protocol/stub/checked.js";
import { decodeClassicResponse } from "../../protocol/stub/classic.js";
import { MODELS } from "../../sim/cdi/models.js";
import { buildPlayerRom, initModule } from "../../sim/cdi/roms.js";
import { buildCdiDisc } from "../../sim/disc/build-files.js";
import { addToZip } from "../../src/cdi/emulators/zip.js";
import { discEntries, recordNames } from "../../src/cdi/files/directory.js";
import { backupFolderOf, parseManifest } from "../../src/cdi/files/manifest.js";
import { BUILT_IN_RULES, DISCWIRE_STUB, examineRom, parseIdentityRules } from "../../src/cdi/index.js";
import { checkProgram } from "../../src/cdi/program.js";
import { parseResume } from "../../src/cdi/resume.node.js";
import { parseMemoryList } from "../../src/cdi/system.js";
import { lba } from "../../src/disc/address.js";
import { fuzz } from "../support/fuzz.js";

const encode = (value: unknown) => new TextEncoder().encode(JSON.stringify(value));
const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
const rom = buildPlayerRom({ content: new Uint8Array(10) }).subarray(0, 4096);
const records = await buildCdiDisc({ files: { a: "1", "b/c": "2" } }).readData(lba(20), 1);
const manifest = (await backupFolderOf([{ name: "A", bytes: Uint8Array.of(1) }]))[1].bytes;

const parsers: [string, Uint8Array, (input: Uint8Array) => unknown][] = [
  [
    "classic frames",
    Uint8Array.of(0x10, 0x81, 0, 3, 0x12, 0x34, 0x56, 0xe2),
    (input) => decodeClassicResponse({ type: "read", size: 3 }, input),
  ],
  [
    "checked frames",
    concatBytes([[9], sealed(Uint8Array.of(0xd9, 1, 7, 0, 0, 1))]),
    (input) => input.forEach((_, end) => void checkedResponseEndingAt(input, end + 1)),
  ],
  ["ROMs", rom, (input) => examineRom(input)],
  ["programs", DISCWIRE_STUB, checkProgram],
  ["memory lists", initModule(MODELS["220"]), parseMemoryList],
  ["directories", records, (input) => [discEntries(input), recordNames(input)]],
  ["rules", encode(BUILT_IN_RULES), (input) => examineRom(rom, { rules: parseIdentityRules(text(input)) })],
  [
    "ROM sets",
    zipSync({ a: rom.subarray(0, 99), b: manifest }),
    (input) => addToZip(input, new Map([["c", manifest]]), "set"),
  ],
  ["manifests", manifest, (input) => parseManifest(text(input))],
  ["resume files", encode({ format: "discwire-rom-resume", version: 1, parts: { a: "AAAA" } }), parseResume],
];

test.each(parsers)("mutated %s give a result or a typed error", async (_name, sample, parse) => {
  expect(await fuzz([sample], parse)).toEqual([]);
});
