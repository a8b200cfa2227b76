import { expect, test } from "vitest";
import { decodeCdText } from "../../src/disc/cd-text.js";
import { encodeCdText } from "../../src/disc/cd-text-encode.js";
import { failureOf } from "../support/failure.js";

const TOC = { tracks: [{ number: 4 }, { number: 5 }, { number: 6 }] };
const german = {
  language: 8,
  encoding: "latin1",
  disc: { title: "Über den Wolken", performer: "Chor", code: "4006381333931" },
  tracks: { 4: { title: "Ein Titel, der mehrere Pakete füllt" }, 6: { title: "Schluß", code: "DEA010000006" } },
  discId: "KAT-17",
  genreCode: 5,
  genre: "Lied",
};
const japanese = { language: 0x69, encoding: "ms-jis", disc: { title: "夜の歌" }, tracks: { 5: { title: "第1番" } } };
const packs = () => encodeCdText([german], TOC);

test("eight languages come back as they went in", () => {
  const blocks = [german, japanese, ...[1, 2, 3, 4, 5, 6].map((language) => ({ ...german, language }))];
  expect(decodeCdText(encodeCdText(blocks, TOC))).toEqual(blocks);
});

test.each([
  ["a drive's header", (bytes) => [(bytes.length + 2) >> 8, (bytes.length + 2) & 255, 0, 0, ...bytes]],
  ["a closing zero", (bytes) => [...bytes, 0]],
  ["every pack twice", (bytes) => [...bytes, ...bytes]],
  ["a last CRC of zero", (bytes) => bytes.fill(0, -2)],
  ["no CRCs at all", (bytes) => bytes.map((byte, at) => (at % 18 < 16 ? byte : 0))],
  [
    "8-bit letters in what claims to be ASCII",
    (bytes) => bytes.map((byte, at) => (at % 18 < 16 ? byte : 0)).fill(1, -50, -49),
  ],
])("%s changes nothing", (_name, change) => {
  expect(decodeCdText(Uint8Array.from(change(packs())))).toEqual([german]);
});

test("without size packs, the track range comes from the caller", () => {
  expect(decodeCdText(packs().subarray(0, -54), { firstTrack: 4, lastTrack: 6 })).toEqual([{ ...german, language: 0 }]);
});

test("a damaged pack loses its own string and no other", () => {
  const warnings = [];
  const bytes = packs();
  bytes[2 * 18 + 6] ^= 1;
  const [block] = decodeCdText(bytes, { onWarning: ({ code }) => warnings.push(code) });
  expect(block).toEqual({ ...german, tracks: { 6: german.tracks[6] } });
  expect(warnings).toEqual(["cd-text-damaged"]);
});

test("repeats become tabs when the text would not fit otherwise", () => {
  const tracks = Object.fromEntries(
    Array.from({ length: 99 }, (_, index) => [index + 1, { performer: "x".repeat(60) }]),
  );
  const block = { language: 9, encoding: "ascii", disc: {}, tracks };
  expect(decodeCdText(encodeCdText([block], { tracks: [{ number: 1 }, { number: 99 }] }))).toEqual([block]);
});

test.each([
  ["a letter outside the encoding", { title: "夜" }, "cd-text-unencodable"],
  ["a zero", { title: "a\0b" }, "cd-text-unencodable"],
  ["too much text", { message: "x".repeat(4000) }, "cd-text-too-large"],
])("%s is refused", async (_name, disc, code) => {
  expect((await failureOf(() => encodeCdText([{ ...german, disc }], TOC))).code).toBe(code);
});
