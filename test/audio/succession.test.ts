import { expect, test } from "vitest";
import { decideSuccession } from "../../src/audio/rip/succession.js";

/** A file is named after its tracks, as in `12.wav`. */
const file = (name: string) => ({ name, tracks: name.match(/\d/g).map(Number) });
const old = (stem, isSameDisc, ...names) => ({
  log: `${stem}.log`,
  cue: `${stem}.cue`,
  isSameDisc,
  files: names.map(file),
});
const next = (isWhole, ...files) => ({
  log: "a.log",
  files,
  tracks: files.flatMap((name) => file(name).tracks),
  isWhole,
});

test.each([
  ["another disc goes whole", old("a", false, "1.wav", "2.wav"), next(false, "1.wav"), ["1.wav", "2.wav"], [], []],
  ["other tracks of the disc stay", old("a", true, "1.wav", "2.wav"), next(false, "1.flac"), ["1.wav"], ["2.wav"], []],
  ["one file that is ripped again", old("a", true, "12.wav"), next(true, "1.wav", "2.wav"), ["12.wav"], [], []],
  ["one file that is ripped in part", old("a", true, "12.wav"), next(false, "1.wav"), [], [], ["12.wav"]],
  ["a name that is taken over", old("a", true, "2.wav"), { ...next(false, "2.wav"), tracks: [1] }, ["2.wav"], [], []],
  ["a neighbour is left alone", old("b", true, "1.wav"), next(true, "1.flac"), [], [], []],
  ["a neighbour with no files left", old("b", true), next(true, "1.wav"), [], [], []],
  [
    "a neighbour that loses all",
    old("b", false, "1.wav"),
    next(false, "1.wav", "2.wav"),
    ["1.wav", "b.log", "b.cue"],
    [],
    [],
  ],
  [
    "a neighbour with every name",
    old("b", false, "1.wav", "2.wav"),
    next(true, "1.wav"),
    ["1.wav", "2.wav", "b.log", "b.cue"],
    [],
    [],
  ],
  [
    "the disc under another title",
    old("b", true, "1.wav", "2.wav"),
    next(true, "1.wav", "2.au"),
    ["1.wav", "2.wav", "b.log", "b.cue"],
    [],
    [],
  ],
])("%s", (_name, earlier, album, going, kept, unlisted) => {
  expect(decideSuccession([earlier], album)).toEqual({ going, kept: kept.map(file), unlisted });
});

test.each([
  [false, next(true, "1.wav", "2.au")],
  [false, next(false, "1.wav")],
  [true, next(false, "1.wav")],
])("a neighbour that only shares a name is not broken up: %#", (isSameDisc, album) => {
  expect(() => decideSuccession([old("b", isSameDisc, "1.wav", "2.wav")], album)).toThrow(
    expect.objectContaining({ code: "file-exists", details: { path: "1.wav", album: "b.log" } }),
  );
});
