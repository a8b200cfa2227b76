// Direct and quick tests of what decides "accurate", and whether a repair is used.
import { describe, expect, test } from "vitest";
import { coveredBy, joinPressings, judgeChecksums, provenBy, verdictOf } from "../../src/audio/accuraterip/verdict.js";
import { CTDB_REACH } from "../../src/audio/ctdb/layout.js";
import { judgeTrack, matchEntry, objectionTo } from "../../src/audio/ctdb/verdict.js";
import { statusOf, verdictWarnings } from "../../src/audio/rip/status.js";

const span = (start, end, more = {}) => ({ start, end, ...more });
const [DIFFERS, UNLISTED] = [verdictOf(0, 9), verdictOf(0, 0)];
const at = (shift, confidence = 1) => verdictOf(confidence, 9, shift);

describe("AccurateRip", () => {
  test("either version matches, but silence never does", () => {
    const entries = [5, 7, 8, 0].map((checksum) => ({ checksum, confidence: checksum + 1, offsetChecksum: 0 }));
    expect(judgeChecksums({ v1: 5, v2: 7 }, entries)).toStrictEqual({
      status: "accurate",
      confidence: 14,
      submissions: 23,
    });
    expect(judgeChecksums({ v1: 5, v2: 1 }, entries, -6)).toStrictEqual({
      status: "accurate",
      confidence: 6,
      submissions: 23,
      shift: -6,
    });
    expect(judgeChecksums({ v1: 0, v2: 0 }, entries, 6)).toStrictEqual({
      status: "differs",
      confidence: 0,
      submissions: 23,
    });
    expect(judgeChecksums({ v1: 5, v2: 7 })).toStrictEqual({ status: "not-listed", confidence: 0, submissions: 0 });
  });

  test("a match proves only what the checksum covers", () => {
    expect(coveredBy(span(10, 30, { first: true }))).toEqual(span(8820, 17_640));
    expect(provenBy(span(10, 30, { last: true }), at(6))).toEqual([span(5886, 14_706)]);
    expect(provenBy(span(10, 18, { first: true, last: true }), at(0))).toEqual([]);
    for (const verdict of [DIFFERS, UNLISTED, undefined]) expect(provenBy(span(10, 30), verdict)).toEqual([]);
  });

  test.each([
    ["no other shift", [DIFFERS, at(0)], [], [DIFFERS, at(0)]],
    ["another pressing", [DIFFERS, DIFFERS], [[at(6), DIFFERS]], [at(6), DIFFERS]],
    ["a second pressing that fills a gap", [at(0), DIFFERS], [[at(6), at(6)]], [at(0), at(6)]],
    ["a track that has slipped", [at(0), DIFFERS], [[DIFFERS, at(6)]], [at(0), DIFFERS]],
    [
      "one shift only, the best known",
      [DIFFERS, DIFFERS],
      [
        [at(6), DIFFERS],
        [DIFFERS, at(9, 2)],
      ],
      [DIFFERS, at(9, 2)],
    ],
    [
      "the same in the other order",
      [DIFFERS, DIFFERS],
      [
        [DIFFERS, at(9, 2)],
        [at(6), DIFFERS],
      ],
      [DIFFERS, at(9, 2)],
    ],
    [
      "more tracks before more rips",
      [DIFFERS, DIFFERS],
      [
        [at(6, 8), DIFFERS],
        [at(9), at(9)],
      ],
      [at(9), at(9)],
    ],
  ])("%s", (_name, unshifted, others, expected) => expect(joinPressings(unshifted, others)).toEqual(expected));
});

describe("CTDB", () => {
  /** CRCs that are 7 at these shifts. */
  const sevenAt = (...shifts) => {
    const crcs = new Uint32Array(2 * CTDB_REACH + 1);
    for (const shift of shifts) crcs[CTDB_REACH + shift] = 7;
    return crcs;
  };
  const entry = { confidence: 3, crc32: 7, trackCrcs: [7, 7, 7] };

  test.each([
    ["nothing", [[], [], []], [], 0, []],
    ["one track as it lies", [[], [0], []], [], 0, [1]],
    ["one shifted track of three", [[], [6], []], [], 0, []],
    ["one shifted track of two", [[], [6], undefined], undefined, 6, [1]],
    ["a pair against one", [[0], [-CTDB_REACH], [-CTDB_REACH]], [], -CTDB_REACH, [1, 2]],
    ["the smaller of two shifts", [[-9, 6], [-9, 6], []], [], 6, [0, 1]],
    ["the smaller of two, below zero", [[-6, 9], [-6, 9], []], [], -6, [0, 1]],
    ["the whole disc", [[], undefined, []], [CTDB_REACH], CTDB_REACH, [0, 2]],
  ])("%s", (_name, tracks, disc, shift, slots) => {
    const crcs = { tracks: tracks.map((shifts) => shifts && sevenAt(...shifts)), disc: disc && sevenAt(...disc) };
    expect(matchEntry(crcs, entry)).toEqual({ entry, shift, slots });
  });

  test("an entry without track CRCs matches no single track", () => {
    expect(matchEntry({ tracks: [sevenAt(0)] }, { crc32: 7 }).slots).toEqual([]);
  });

  test("a track's verdict counts the entries that it can be compared with", () => {
    const layout = { tracks: [span(100, 200), span(200, 300), span(300, 400)] };
    const crcs = { tracks: [sevenAt(), sevenAt(), undefined] };
    const matches = [
      { entry, shift: 6, slots: [0] },
      { entry: { ...entry, confidence: 1 }, shift: 0, slots: [] },
      { entry: { confidence: 20 }, shift: 0, slots: [] },
    ];
    expect(judgeTrack(layout, crcs, matches, 0)).toEqual({ verdict: verdictOf(3, 4, 6), proven: [span(106, 206)] });
    expect(judgeTrack(layout, crcs, matches, 1)).toEqual({ verdict: verdictOf(0, 4), proven: [] });
    expect(judgeTrack(layout, crcs, matches, 2).verdict).toEqual(UNLISTED);
    const both = [...matches, { entry, shift: 0, slots: [0] }];
    expect(judgeTrack(layout, { ...crcs, disc: sevenAt() }, both, 0).verdict).toEqual(verdictOf(6, 27));
  });

  test.each([
    ["two rips may overrule a clean read", 2, [], [], undefined],
    ["one may not", 1, [], [], "lone-entry"],
    ["one may fill in doubts", 1, [span(0, 5), span(10, 20), span(30, 41)], [], undefined],
    ["but not a sample more", 1, [span(10, 20), span(31, 40)], [], "lone-entry"],
    [
      "as many rips agree with the read",
      5,
      [],
      [span(0, 5, { confidence: 9 }), span(39, 50, { confidence: 5 })],
      "outvoted",
    ],
    ["fewer do", 5, [], [span(39, 50, { confidence: 4 })], undefined],
    ["they agree elsewhere", 5, [], [span(40, 50, { confidence: 9 })], undefined],
  ])("%s", (_name, confidence, doubts, agreed, objection) => {
    expect(objectionTo([span(10, 20), span(30, 40)], { confidence }, { doubts, agreed })).toBe(objection);
  });
});

describe("a track's status", () => {
  const judge = (verdicts, more = {}, fromDrive = true) =>
    statusOf(
      span(1, 2, { number: 4 }),
      { doubts: [], proven: [], repaired: [], verdicts: new Map(verdicts && [[4, verdicts]]), ...more },
      fromDrive,
    );

  test("without doubts", () => {
    expect([judge().status, judge(undefined, {}, false).status]).toEqual(["confirmed", "copied"]);
    expect(judge({ accurateRip: DIFFERS, ctdb: UNLISTED }).status).toBe("confirmed");
    expect([judge({ accurateRip: at(0) }).status, judge({ ctdb: at(0) }).status]).toEqual(["accurate", "accurate"]);
  });

  test("a doubt stays, even in a track that matches, unless the match covers it", () => {
    const doubts = [span(0, 600, { reason: "disputed" })];
    expect(judge({ ctdb: at(0) }, { doubts, proven: [span(589, 599)] })).toMatchObject({
      status: "unconfirmed",
      doubts: [span(588, 589, { reason: "disputed" }), span(599, 600)],
    });
    expect(judge({ ctdb: at(0) }, { doubts, proven: [span(588, 600)] }).status).toBe("accurate");
  });

  test("only its own repaired samples count", () => {
    expect(judge({}, { repaired: [span(0, 590), span(1170, 2000)] }).repairedSamples).toBe(8);
    expect(judge({}, { repaired: [span(0, 588)] }).repairedSamples).toBeUndefined();
  });

  test.each([
    [[{}, { accurateRip: UNLISTED }], []],
    [
      [{ accurateRip: at(0) }, { accurateRip: DIFFERS }],
      [["accuraterip-differs", /^AccurateRip .* track 2\. .*damaged/]],
    ],
    [[{ ctdb: DIFFERS }, { ctdb: DIFFERS }, {}], [["ctdb-differs", /^CTDB .* track 1, 2\. .*edition/]]],
    [
      [{ accurateRip: UNLISTED }, {}, { accurateRip: at(30) }],
      [["accuraterip-shifted", /by 30 samples.*should be 36\./]],
    ],
    [[{ accurateRip: at(0) }, { accurateRip: at(30), ctdb: at(9) }], []],
  ])("warnings %#", (tracks, expected) => {
    const warnings = verdictWarnings(
      tracks.map((track, slot) => ({ ...track, number: slot + 1 })),
      6,
    );
    expect(warnings).toEqual(expected.map(([code, text]) => ({ code, message: expect.stringMatching(text) })));
  });
});
