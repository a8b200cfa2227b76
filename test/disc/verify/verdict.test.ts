// The decisions of match.ts, verdict.ts and collections/status.ts, on made-up hashes.
import { describe, expect, test } from "vitest";
import { lba } from "../../../src/disc/address.js";
import { classify, missingFrom, namesOf, statusOfFailure } from "../../../src/disc/collections/status.js";
import type { DatFile, DatGame } from "../../../src/disc/verify/dat/dat.js";
import { indexOf } from "../../../src/disc/verify/dat/dat-index.js";
import { matchGame } from "../../../src/disc/verify/match.js";
import type { Examination, HashedFile } from "../../../src/disc/verify/results.js";
import { judge, nearestGames, noMatch } from "../../../src/disc/verify/verdict.js";

/** A letter stands for some content. */
const hashes = (letter: string) => ({
  size: letter.charCodeAt(0),
  crc32: `c${letter}`,
  md5: `m${letter}`,
  sha1: `s${letter}`,
});
const rom = (name: string, letter: string, more: Partial<DatFile> = {}): DatFile => ({
  name,
  ...hashes(letter),
  ...more,
});
const SHEET = rom("G.cue", "z");
const game = (letters: string, name = "G"): DatGame => ({
  name,
  files: [SHEET, ...[...letters].map((letter, at) => rom(`${name} (Track ${at + 1}).bin`, letter))],
});
const gameOf = (...files: DatFile[]): DatGame => ({ name: "G", files });
const also = (letter: string, holds: HashedFile["holds"], hasEveryBadSector = true) => ({
  ...hashes(letter),
  holds,
  hasEveryBadSector,
});

/** `bad` lists the tracks that have a bad sector. */
function disc(
  letters: string,
  { bad = [], others = [], ...more }: Partial<Examination> & { bad?: number[]; others?: HashedFile[] } = {},
): Examination {
  const tracks = [...letters].map((letter, at) => ({
    number: at + 1,
    type: "mode1" as const,
    ...hashes(letter),
    checkedSectors: 9,
    badSectors: Number(bad.includes(at + 1)),
  }));
  return {
    tracks,
    badSectors: bad.map((track) => ({ address: lba(5), track, fault: "bad-edc", repairable: true })),
    container: [],
    corrections: [],
    files: [...[...letters].map((letter, at) => also(letter, at + 1)), ...others],
    storedSizes: tracks.map(({ size }) => size),
    ...more,
  };
}

const verdict = (examined: Examination, ...games: DatGame[]) =>
  judge(examined, nearestGames(indexOf({ games }), examined)[0] ?? noMatch(examined));
const CHD: DatGame = {
  name: "g",
  files: [],
  disks: [{ name: "one", sha1: "x" }, { name: "two", sha1: "y" }, { name: "undumped" }],
};

describe("a match", () => {
  test("needs every track, in order, and no other", () => {
    expect(verdict(disc("ab"), game("ab"))).toMatchObject({ ok: true });
    expect(verdict(disc("ab"), game("ab")).dat).toEqual({ ok: true, game: "G", wrongTracks: [], missingFiles: [] });
    const differs = (letters: string) => verdict(disc(letters), game("ab"));
    expect(differs("ax")).toMatchObject({
      ok: false,
      dat: { ok: false, wrongTracks: [2], missingFiles: ["G (Track 2).bin"] },
    });
    expect(differs("a")).toMatchObject({ ok: false, dat: { wrongTracks: [], missingFiles: ["G (Track 2).bin"] } });
    expect(differs("abc")).toMatchObject({ ok: false, dat: { wrongTracks: [3], missingFiles: [] } });
    expect(differs("ba")).toMatchObject({ ok: false, dat: { game: "G", wrongTracks: [1, 2] } });
    expect(differs("xy").dat).toEqual({ ok: false, wrongTracks: [1, 2], missingFiles: [] });
    expect(verdict(disc("ab"), game("a")).ok).toBe(false);
  });

  test.each([
    [{ size: 1 }, false],
    [{ crc32: "other" }, false],
    [{ md5: "other" }, false],
    [{ sha1: "other" }, false],
    [{ crc32: undefined, md5: undefined, sha1: undefined }, false],
    [{ md5: undefined, sha1: undefined }, true],
    [{ crc32: undefined, sha1: undefined }, true],
    [{ size: Number.NaN }, true],
  ])("with the DAT's file changed to %o is %s", (change, ok) => {
    expect(verdict(disc("a"), gameOf(rom("G.bin", "a", change))).ok).toBe(ok);
    expect(matchGame(gameOf(rom("G.bin", "a", change)), disc("a")) !== undefined).toBe(ok);
  });

  test.each([
    [["G (Track 10).bin", "G (Track 9).bin"], true],
    [["Track 1 (Track 10 of 10).wav", "Track 2 (Track 09 of 10).iso"], true],
    [["track02.raw", "track01.bin"], true],
    [["10.wav", "9.iso"], true],
    [["b (Track 1).bin", "a (Track 2).bin"], false],
    [["a.bin", "b.bin"], false],
  ])("of files listed as %j, the second being the first track, is %s", ([second, first], ok) =>
    expect(verdict(disc("ab"), gameOf(rom(second, "b"), rom(first, "a"))).ok).toBe(ok),
  );

  test("keeps the DAT's order where the names give none, and leaves out sheets only", () => {
    expect(verdict(disc("ab"), gameOf(rom("z (Track 2).bin", "a"), rom("sound.wav", "b"))).ok).toBe(true);
    expect(verdict(disc("a"), gameOf(rom("G.CCD", "z"), rom("G.cue.img", "a"), rom("G.sub", "y"))).ok).toBe(true);
  });

  test("may be by another form of a track, by one file of all, or by the image's own files", () => {
    expect(verdict(disc("ab", { others: [also("i", 1), also("w", 2)] }), game("iw")).ok).toBe(true);
    const merged = disc("ab", { bad: [2], others: [also("m", "disc")] });
    expect([verdict(merged, gameOf(SHEET, rom("G.bin", "m"))).ok, verdict(merged, game("mx")).ok]).toEqual([
      true,
      false,
    ]);
    const stored = (letters: string) =>
      disc("ab", {
        bad: [1],
        others: [also("n", "file")],
        storedSizes: [...letters].map((letter) => hashes(letter).size),
      });
    expect([verdict(stored("n"), game("n")).ok, verdict(stored("na"), game("an")).ok]).toEqual([true, true]);
    expect([verdict(stored("nx"), game("n")).ok, verdict(stored("nx"), game("nx")).ok]).toEqual([false, false]);
  });

  test("of a CHD needs its SHA-1, and content that has it", () => {
    const chd = (imageSha1: string | undefined, ok = true) =>
      disc("a", {
        bad: [1],
        imageSha1,
        container: [
          { name: "data SHA-1", ok },
          { name: "overall SHA-1", ok: true },
        ],
      });
    expect(verdict(chd("y"), CHD)).toMatchObject({
      ok: true,
      dat: { ok: true, disk: "two" },
      badSectors: [{ mastered: true }],
    });
    expect([verdict(chd("q"), CHD).ok, matchGame(CHD, chd(undefined))]).toEqual([false, undefined]);
    const forged = verdict(chd("y", false), CHD);
    expect([forged.ok, forged.dat?.ok, forged.badSectors[0].mastered]).toEqual([false, false, undefined]);
  });
});

describe("a whole match", () => {
  test.each([
    ["a CHD", disc("q", { imageSha1: "x" }), CHD],
    ["one file", disc("ab", { others: [also("w", "disc")] }), gameOf(SHEET, rom("G.bin", "w"))],
    ["numbered tracks", disc("ab"), gameOf(rom("a track02.raw", "b"), rom("track 9 of b track01.raw", "a"))],
    ["tracks beside a picture", disc("ab"), gameOf(rom("track 1.bin", "a"), rom("z.bin", "b"), rom("a.jpg", "p"))],
  ])("of %s has nothing wrong or missing", (_name, examined, listed) => {
    expect(verdict(examined, listed).dat).toMatchObject({ ok: true, wrongTracks: [], missingFiles: [] });
  });

  test.each([
    ["a CHD", { imageSha1: "x" }, { name: "g", files: [], disks: [{ name: "g", sha1: "x", badDump: true }] }],
    ["one file", { others: [also("w", "disc")] }, gameOf(SHEET, rom("G.bin", "w", { badDump: true }))],
    ["one track", {}, gameOf(rom("G (Track 1).bin", "a", { badDump: true }))],
  ])("with a bad dump of %s excuses no bad sector", (_name, more, listed) => {
    expect(verdict(disc("ab", { bad: [1], ...more }), listed)).toMatchObject({ ok: false, dat: { badDump: true } });
  });

  test("is preferred to a bad dump, and no match vouches for nothing", () => {
    const bad = { name: "Bad", files: [SHEET, rom("Bad.bin", "a", { badDump: true })] };
    const nearest = nearestGames(indexOf({ games: [bad, game("a")] }), disc("a"));
    expect(nearest.map((found) => found.game.name)).toEqual(["G"]);
    expect(noMatch(disc("a"))).toMatchObject({ vouchedTracks: [], vouchesForSizes: false });
  });
});

describe("a DAT of one track", () => {
  const lone = (name: string, letter: string) => gameOf(rom(name, letter));

  test("says which tracks were not compared", () => {
    expect(verdict(disc("abc"), lone("G (Track 1).bin", "a"))).toMatchObject({
      ok: true,
      dat: { uncomparedTracks: [2, 3] },
    });
    expect(verdict(disc("abc"), lone("G.iso", "b")).dat?.uncomparedTracks).toEqual([1, 3]);
    expect(verdict(disc("a"), lone("G (Track 1).bin", "a")).dat?.uncomparedTracks).toEqual([]);
    expect(verdict(disc("a"), lone("G.bin", "a")).dat?.uncomparedTracks).toBeUndefined();
    expect(verdict(disc("abc"), lone("G (Track 1).bin", "b")).ok).toBe(false);
  });

  test("vouches for that track alone", () => {
    const ok = (examined: Examination, letter = "a") => verdict(examined, lone("G (Track 1).bin", letter)).ok;
    expect([ok(disc("ab", { bad: [1] })), ok(disc("ab", { bad: [2] }))]).toEqual([true, false]);
    expect(ok(disc("ab", { bad: [1], others: [also("i", 1, false)] }), "i")).toBe(false);
  });

  test("gives way to a game that lists the other tracks too, if that has the same track", () => {
    const first = lone("G (Track 1).bin", "a");
    expect(verdict(disc("ab"), first, game("ab", "Whole")).dat?.game).toBe("Whole");
    expect(verdict(disc("ax"), first, game("ab", "Whole"))).toMatchObject({ ok: false, dat: { game: "Whole" } });
    expect(verdict(disc("ab"), first, game("xb", "Other"))).toMatchObject({ ok: true, dat: { game: "G" } });
  });
});

describe("the verdict", () => {
  test("without a DAT fails on a bad sector or container", () => {
    const container = (ok: boolean) => [
      { name: "size of a", ok },
      { name: "other", ok: true },
    ];
    const discs = [
      disc("ab"),
      disc("ab", { bad: [2] }),
      disc("a", { container: container(false) }),
      disc("a", { container: container(true) }),
    ];
    expect(discs.map((each) => judge(each, undefined).ok)).toEqual([true, false, false, true]);
    expect(Object.keys(judge(disc("a"), undefined))).toEqual(["ok", "tracks", "badSectors", "container"]);
    const corrections = [{ code: "track-moved", track: 1, message: "" } as const];
    expect(judge(disc("a", { corrections }), undefined).corrections).toEqual(corrections);
  });

  test("calls bad sectors mastered only in tracks that match", () => {
    const marks = (examined: Examination, listed: DatGame) => {
      const { ok, badSectors } = verdict(examined, listed);
      return [ok, ...badSectors.map(({ mastered }) => mastered)];
    };
    expect(marks(disc("ab", { bad: [1, 2] }), game("ab"))).toEqual([true, true, true]);
    expect(marks(disc("ax", { bad: [1, 2] }), game("ab"))).toEqual([false, true, undefined]);
    expect(marks(disc("x", { bad: [1] }), game("a"))).toEqual([false, undefined]);
    expect(marks(disc("a", { bad: [1], others: [also("i", 1, false)] }), game("i"))).toEqual([false, undefined]);
  });

  test("excuses nothing by a dump that the DAT calls bad, and prefers a good one", () => {
    const badDump = gameOf(rom("1.bin", "a", { badDump: true }), rom("2.bin", "b"));
    expect(verdict(disc("ab"), badDump)).toMatchObject({ ok: true, dat: { badDump: true } });
    expect(verdict(disc("ab", { bad: [1] }), badDump).ok).toBe(false);
    expect(verdict(disc("ab", { container: [{ name: "size of a", ok: false }] }), badDump).ok).toBe(false);
    expect(verdict(disc("ab"), badDump, game("ab", "Good")).dat?.game).toBe("Good");
    expect(verdict(disc("ab"), { name: "Lone", files: [rom("1.bin", "a")] }, badDump).dat?.game).toBe("G");
  });

  test("excuses a file's length if the DAT has that length, and never a hash", () => {
    const withCheck = (name: string, more = {}) =>
      verdict(disc("a", { container: [{ name, ok: false }], ...more }), game("a"));
    expect([withCheck("size of a.iso").ok, withCheck("size of a.iso", { storedSizes: [5] }).ok]).toEqual([true, false]);
    expect(withCheck("CRC-32 of size of a")).toMatchObject({ ok: false, dat: { ok: true } });
  });

  test("names the nearest game, and a match before any", () => {
    const nearest = (...games: DatGame[]) => verdict(disc("abc"), ...games).dat?.game;
    expect(nearest(game("axy", "Far"), game("abx", "Near"), game("ayx", "Farther"), game("aby", "As near"))).toBe(
      "Near",
    );
    expect(nearest(game("abcde", "Far"), game("abcd", "Near"))).toBe("Near");
    expect(nearest(game("abcd", "Longer"), game("abc", "Same"))).toBe("Same");
  });
});

describe("a collection's groups", () => {
  const index = indexOf({
    games: [game("ab", "One"), game("ab", "Twin"), game("c", "Two: Three"), CHD, { name: "Empty", files: [] }],
  });
  const group = (examined: Examination, path: string) => {
    const { status, game, expectedName } = classify(examined, namesOf(path), index);
    return [status, game, expectedName].filter(Boolean).join(", ");
  };

  test.each([
    ["One.cue", disc("ab"), "good, One"],
    ["sub/Twin.chd", disc("ab"), "good, Twin"],
    ["One (Track 1).bin.ecm", disc("ab"), "good, One"],
    ["One.ZIP/disc.cue", disc("ab"), "good, One"],
    ["Two_ Three.cue", disc("c"), "good, Two: Three"],
    ["Two: Three.cue", disc("c"), "good, Two: Three"],
    ["two.chd", disc("q", { imageSha1: "y" }), "good, g"],
    ["one.chd", disc("q", { imageSha1: "y" }), "misnamed, g, two"],
    ["one.cue", disc("ab"), "misnamed, One, One"],
    ["One/disc.cue", disc("ab"), "misnamed, One, One"],
    ["x.cue", disc("a"), "damaged, One"],
    ["x.cue", disc("abx"), "damaged, One"],
    ["x.cue", disc("ba"), "damaged, One"],
    ["x.cue", disc("ax", { others: [{ ...also("y", 2), size: hashes("b").size }] }), "damaged, One"],
    ["x.cue", disc("ax", { others: [{ ...also("y", 1), size: hashes("b").size }] }), "unknown"],
    ["x.cue", disc("ax", { bad: [1] }), "unknown"],
    ["Twin.cue", disc("ax"), "damaged, Twin"],
    ["ONE.iso", disc("x"), "damaged, One"],
    ["g.chd", disc("x", { imageSha1: "q" }), "damaged, g"],
    ["x.cue", disc("x", { bad: [1] }), "damaged"],
    ["x.cue", disc("x"), "unknown"],
    ["g.cue", disc("x"), "unknown"],
  ])("%s, case %#", (path, examined, expected) => expect(group(examined, path)).toBe(expected));

  test("a disc goes by its own name and by those of the zips around it", () => {
    expect(namesOf("a.zip.d/b.zip/c.ecm.x.bin.ecm")).toEqual(["c.ecm.x", "b"]);
    expect([namesOf("c.ecm.x.bin"), namesOf("c.zip")]).toEqual([["c.ecm.x"], ["c"]]);
  });

  test("a CHD is named with or without its extension, and stands for all of its game", () => {
    const games = [{ name: "g", files: [rom("chip", "r")], disks: [{ name: "a.chd.b.chd", sha1: "x" }] }];
    const { status, copyOf } = classify(disc("q", { imageSha1: "x" }), ["a.chd.b"], indexOf({ games }));
    expect([status, missingFrom(indexOf({ games }), copyOf)]).toEqual(["good", []]);
    expect(classify(disc("x"), ["x"], index).copyOf).toEqual([]);
  });

  test("without a DAT a disc is good or damaged", () => {
    expect([disc("a"), disc("a", { bad: [1] })].map((each) => classify(each, ["x"], undefined).status)).toEqual([
      "good",
      "damaged",
    ]);
  });

  test("a limit or an unknown kind is not damage", () => {
    const codes = ["image-damaged", "file-short", "data-truncated", "image-over-limit", "image-unsupported"];
    expect(codes.map(statusOfFailure)).toEqual(["damaged", "damaged", "damaged", "unreadable", "unreadable"]);
  });

  test("only a good or misnamed copy keeps a disc from being missing", () => {
    const missing = (...discs: Examination[]) =>
      missingFrom(
        index,
        discs.flatMap((each) => classify(each, ["One"], index).copyOf),
      );
    expect(missing(disc("ax"))).toEqual(["One", "Twin", "Two: Three", "one", "two"]);
    expect(missing(disc("ab"), disc("c"), disc("q", { imageSha1: "y" }))).toEqual(["one"]);
  });
});
