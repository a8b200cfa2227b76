import { describe, expect, test } from "vitest";
import { judge } from "../../src/drive/audio/verdict.js";
import { countVotes } from "../../src/drive/audio/votes.js";

const ALL = [{ start: -Infinity, end: Infinity }];
const times = (count, value) => Array(count).fill(value);

describe("a sample", () => {
  const ballot = (sector, votes, state = "unanimous", rivalVotes = 0) => ({
    start: sector * 588,
    end: sector * 588 + 10,
    votes,
    rivalVotes,
    state,
  });
  const reasons = (ballots, isFinal = false) =>
    judge(ballots, ALL, isFinal).doubts.map(({ start, reason }) => [start / 588, reason]);

  test("needs two votes, and is named by why it lacks them", () => {
    const ballots = [
      ballot(0, 2),
      ballot(10, 1),
      ballot(20, 0, "empty"),
      ballot(30, 0, "guessed"),
      ballot(40, 1, "flagged"),
      ballot(50, 1, "split", 1),
    ];
    expect(reasons(ballots, true)).toEqual([
      [10, "read-once"],
      [20, "unreadable"],
      [30, "displaced"],
      [40, "disputed"],
      [50, "disputed"],
    ]);
    expect(judge(ballots, ALL, true).shortfall).toBe(70);
  });

  test.each(["split", "flagged"])("needs three within two sectors of a %s one, until the reading ends", (state) => {
    const ballots = [ballot(7, 2), ballot(8, 2), ballot(9, 3), ballot(10, 3, state), ballot(12, 2), ballot(13, 2)];
    expect(reasons(ballots)).toEqual([
      [8, "disputed"],
      [12, "disputed"],
    ]);
    expect(reasons(ballots, true)).toEqual([]);
  });

  test("that C2 marked once needs two, and one that was contradicted three", () => {
    expect(reasons([ballot(0, 2, "flagged"), ballot(1, 2, "split", 1)])).toEqual([[1, "disputed"]]);
  });

  test("needs eight for each vote of the strongest repeated rival within 25 sectors, to the end", () => {
    const ballots = [
      ballot(4, 2),
      ballot(5, 23),
      ballot(30, 24, "split", 3),
      ballot(30.5, 23, "split", 2),
      ballot(55, 23),
      ballot(56, 2),
    ];
    expect(reasons(ballots, true).map(([sector]) => sector)).toEqual([5, 30.5, 55]);
    expect(reasons([ballot(0, 15, "split", 2), ballot(1, 16)], true)).toEqual([[0, "disputed"]]);
  });

  test("needs as many as its place calls for, to the end", () => {
    const { doubts } = judge([ballot(0, 2), ballot(1, 7), ballot(2, 8)], ALL, true, (sector) => (sector > 0 ? 8 : 0));
    expect(doubts).toEqual([{ start: 588, end: 598, reason: "disputed" }]);
  });

  test("is in doubt only where it is wanted, joined to its like", () => {
    const ballots = [
      [0, 5, "empty"],
      [5, 9, "empty"],
      [9, 12, "guessed"],
      [13, 20, "guessed"],
    ].map(([start, end, state]) => ({ start, end, state, votes: 0, rivalVotes: 0 }));
    expect(judge(ballots, [{ start: 2, end: 15 }], false).doubts).toEqual([
      { start: 2, end: 9, reason: "unreadable" },
      { start: 9, end: 12, reason: "displaced" },
      { start: 13, end: 15, reason: "displaced" },
    ]);
  });
});

describe("the votes", () => {
  const piece = (pass, values, { flags, isFresh = true, isHeld = true, origin = 0 } = {}) => ({
    start: origin,
    end: origin + values.length,
    origin,
    isHeld,
    run: { pass, isFresh },
    take: { samples: Int32Array.from(values), flags: flags && Uint8Array.from(flags) },
  });
  const count = (...pieces) => {
    const { samples, ballots } = countVotes(pieces, { start: 0, end: 2 });
    const ballotAt = (at) => ballots.find(({ start, end }) => start <= at && at < end);
    return [...samples].map(
      (value, at) => `${value} ${ballotAt(at).votes}:${ballotAt(at).rivalVotes} ${ballotAt(at).state}`,
    );
  };

  test.each([
    ["alike", [piece(0, [7, 8]), piece(1, [7, 8])], ["7 2:0 unanimous", "8 2:0 unanimous"]],
    ["split", [piece(0, [7, 9]), piece(1, [7, 8]), piece(2, [7, 8])], ["7 3:0 unanimous", "8 2:1 split"]],
    ["twice in one pass", [piece(0, [7, 8]), piece(0, [8], { origin: 1 })], ["7 1:0 unanimous", "8 1:0 unanimous"]],
    [
      "from the cache",
      [piece(0, [7, 8]), piece(1, [7, 8], { isFresh: false })],
      ["7 1:0 unanimous", "8 1:0 unanimous"],
    ],
    [
      "from the cache, as a better guess",
      [piece(0, [7, 9]), ...[1, 2].map((pass) => piece(pass, [7, 8], { isFresh: false }))],
      ["7 1:0 unanimous", "8 0:1 split"],
    ],
    [
      "marked by C2",
      [piece(0, [7, 9], { flags: [1, 1] }), piece(1, [7, 8], { flags: [1, 0] })],
      ["7 0:0 flagged", "8 1:0 flagged"],
    ],
    [
      "not sure of their place",
      [piece(0, [5, 6], { isHeld: false }), piece(1, [5, 6], { isHeld: false }), piece(2, [7])],
      ["7 1:0 unanimous", "6 0:0 guessed"],
    ],
    [
      "each wrong in another way",
      [piece(0, [1, 8]), piece(1, [7, 2]), piece(2, [7, 8]), piece(3, [1, 8]), piece(4, [7, 3])],
      ["7 3:2 split", "8 3:1 split"],
    ],
    [
      "marked by C2 but alike",
      [piece(0, [7, 8]), piece(1, [7, 8], { flags: [0, 1] }), piece(2, [7, 8])],
      ["7 3:0 unanimous", "8 2:0 flagged"],
    ],
    [
      "all marked by C2, where the commonest is the guess",
      [
        [5, 8],
        [7, 8],
        [7, 9],
      ].map((values, pass) => piece(pass, values, { flags: [1, 1] })),
      ["7 0:0 split", "8 0:0 split"],
    ],
    [
      "marked by C2 elsewhere",
      [0, 1].map((pass) => piece(pass, [3, 7, 8], { origin: -1, flags: [1, 0, 0] })),
      ["7 2:0 unanimous", "8 2:0 unanimous"],
    ],
    [
      "of one pass, with another between them",
      [piece(0, [6, 7, 8], { origin: -1 }), piece(1, [7, 8]), piece(0, [8], { origin: 1 })],
      ["7 2:0 unanimous", "8 2:0 unanimous"],
    ],
    ["missing", [piece(0, [8, 9], { origin: 1 })], ["0 0:0 empty", "8 1:0 unanimous"]],
  ])("of reads that are %s", (_name, pieces, expected) => expect(count(...pieces)).toEqual(expected));

  test.each([0, 1])("are counted sector by sector, with %i wrong samples", (wrong) => {
    const values = times(1300, 7);
    const pieces = [values, values.with(700, 7 + wrong)].map((each, pass) => piece(pass, each, { origin: -100 }));
    const starts = countVotes(pieces, { start: -100, end: 1200 }).ballots.map(({ start }) => start);
    expect(starts).toEqual([-100, 0, 588, ...(wrong ? [600, 601] : []), 1176]);
  });
});
