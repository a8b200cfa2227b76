import { describe, expect, test } from "vitest";
import { buildSector } from "../../src/disc/sector.js";
import { centreOf, firstAim, lackingToLink, rangeOf, showsJitter } from "../../src/drive/audio/landings.js";
import {
  holdingDistance,
  isJumpy,
  landsAtEveryCommand,
  observe,
  UNTRIED,
  witnessesNeeded,
} from "../../src/drive/audio/steadiness.js";
import { judge } from "../../src/drive/audio/verdict.js";
import { countVotes } from "../../src/drive/audio/votes.js";
import { DataVerdict } from "../../src/drive/data/verdict.js";
import { ReadHistory } from "../../src/drive/reading/history.js";
import { BadRegions, Patience } from "../../src/drive/reading/patience.js";
import { Timings } from "../../src/drive/reading/timings.js";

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

describe("a distance", () => {
  const steady = { samples: 1_000_000, slips: 0, joints: 100, jumps: 0 };

  test.each([
    [300_000, steady, 2],
    [330_000, steady, 3],
    [1000, UNTRIED, 3],
    [20_000, { ...steady, slips: 10 }, 5],
    [-20_000, { ...steady, jumps: 10 }, 5],
    [40_000, { ...steady, slips: 10 }, 10],
    [41_000, { ...steady, slips: 10 }, Infinity],
    [41_000, { ...steady, jumps: 26 }, 2],
  ])("of %i on %j needs %d reads", (distance, steadiness, needed) =>
    expect(witnessesNeeded(distance, steadiness)).toBe(needed),
  );

  test("from a landmark can be longer, the less the drive slips", () => {
    expect([0, 5, 500].map((slips) => holdingDistance({ ...steady, slips }))).toEqual([Infinity, 10_000, 2352]);
    expect([25, 26].map((jumps) => isJumpy({ ...steady, jumps }))).toEqual([false, true]);
    expect(
      [
        [26, 0],
        [26, 1],
        [0, 0],
      ].map(([jumps, slips]) => landsAtEveryCommand({ ...steady, jumps, slips })),
    ).toEqual([true, false, false]);
  });

  test("that one fresh read measures otherwise is a slip, or a jump if a command ended in it", () => {
    const runs = [true, true, true, false].map((isFresh) => ({ isFresh }));
    const landmark = (places, take = 0) => ({
      sightings: places.map((at, run) => ({ run: runs[run], at, take: run === 2 ? take : 0 })),
    });
    const seen = [
      landmark([0, 5, 0, 0]),
      landmark([100, 105, 100, 7]),
      landmark([200, 208, 200]),
      landmark([300, 308, 301], 1),
      landmark([400]),
    ];
    expect(observe(seen, UNTRIED)).toEqual({ samples: 900, slips: 1, joints: 1, jumps: 1 });
  });
});

describe("landings", () => {
  const range = (counts) =>
    rangeOf(Object.entries(counts).flatMap(([landing, count]) => times(count, Number(landing))));

  test("have a range without strays", () => {
    expect(range({ 0: 2, 3: 1, 9: 1 })).toEqual({ low: 0, width: 0, atLow: 2, atHigh: 2 });
    expect(range({ 0: 2, 3: 1, 9: 1, 12: 1 })).toEqual({ low: 0, width: 12, atLow: 2, atHigh: 1 });
    expect([range({ 0: 32, 3: 2 }).width, range({ 0: 33, 3: 2 }).width]).toEqual([3, 0]);
    expect(centreOf(range({ 2: 2, 10: 2 }))).toBe(6);
  });

  test("show the drive's aim by their centre, or by their median if it slips", () => {
    expect([false, true].map((hasSlipped) => firstAim([9, -3, 1], hasSlipped).aim)).toEqual([3, 1]);
  });

  test.each([
    ["slipped unseen", [0, 0, 0, 0, 4, 4, 4], 0],
    ["slipped unseen under jitter", [-4, -4, -2, -1, 0, 0, 1, 3, 4, 14, 14], 0],
    ["strayed by a sector", [-1, 0, 1, 589], 0],
    ["strayed by a sector, two in four", [-1, 0, 588, 589], 0],
  ])("that %s do not move the aim", (_name, landings, aim) => expect(firstAim(landings, false).aim).toBe(aim));

  test.each([
    [{ 5: 2 }, { 0: 18 }, 0],
    [{ 5: 2 }, { 0: 17 }, 1],
    [{ 5: 1 }, { 0: 30 }, 1],
    [{ 5: 30 }, { 0: 1 }, 1],
    [{}, { 0: 30 }, 2],
    [{ 1: 10, 3: 10 }, { 0: 10, 2: 10 }, 0],
    [{ 1: 15, 3: 3 }, { 0: 3, 2: 15 }, 14],
    [{ 1: 3, 3: 15 }, { 0: 15, 2: 3 }, 14],
    [{ 1: 15, 2: 15 }, { 0: 15, 2: 15 }, 21],
    [{ 0: 15, 128: 15 }, { 0: 15, 128: 15 }, 0],
    [{ 0: 15, 129: 15 }, { 0: 15 }, Infinity],
  ])("%j against %j lack %d", (own, others, lacking) => expect(lackingToLink(range(own), range(others))).toBe(lacking));

  test.each([
    [[3, 3], false, false],
    [[3, 3, 3, 5], false, true],
    [[3, 3, 3, 5], true, false],
    [[3, 3, 4, 5], true, true],
    [[3, 5], true, true],
    [[...times(14, 3), 4, 5], true, false],
  ])("%j, with slips seen: %s, show jitter: %s", (landings, hasSlipped, expected) => {
    expect(showsJitter(landings, hasSlipped)).toBe(expected);
  });

  test("start a read when two agree, or four are known", () => {
    expect(firstAim([3, 3], true).lacking).toBe(2);
    expect(
      [[], [3], [3, 3], [3, 4], [3, 3, 4], [1, 2, 3, 4]].map((landings) => firstAim(landings, false).lacking),
    ).toEqual([2, 1, 0, 2, 1, 0]);
  });
});

describe("the cache", () => {
  const timed = (following, seeks) => {
    const timings = new Timings();
    for (const ms of following) timings.addFollowing(ms);
    for (const ms of seeks) timings.addSeek(ms);
    return timings;
  };

  test("is told from the disc by this drive's own times", () => {
    const timings = timed(times(24, 2), [900, 30]);
    expect([4, 4.1].map((ms) => timings.showsDisc(ms, false))).toEqual([false, true]);
    expect([10, 10.1].map((ms) => timings.showsDisc(ms, true))).toEqual([false, true]);
    expect([3, 3.1].map((ms) => timings.showsCache(ms))).toEqual([true, false]);
    expect([
      timings.areSteady,
      timed([...times(23, 2), 4.1], [30]).areSteady,
      timed([...times(23, 2), 4], [30]).areSteady,
    ]).toEqual([true, false, true]);
  });

  test("is not told by too few times, or where seeks are too quick", () => {
    const [few, quick] = [timed(times(23, 2), [30]), timed(times(24, 2), [8])];
    expect([few.showsDisc(500, false), few.showsCache(0), quick.showsCache(0), quick.areSteady]).toEqual(
      times(4, false),
    );
  });

  test("holds a sector the less, the more other sectors came from the disc since", () => {
    const history = new ReadHistory();
    for (const [start, end] of [
      [0, 60],
      [60, 100],
      [500, 510],
      [500, 510],
      [20, 30],
    ])
      history.add({ start, end }, 50);
    expect(
      [
        [0, 10],
        [90, 100],
        [20, 22],
        [0, 100],
        [200, 300],
      ].map(([start, end]) => history.depthOf({ start, end })),
    ).toEqual([119, 29, 9, 29, Infinity]);
    expect([0, 10, 109, 110].map((depth) => history.sectorBefore(depth))).toEqual([29, 509, 0, undefined]);
    expect(history.stalestFirst([{ start: 25, end: 110 }])).toEqual([
      { start: 100, end: 110 },
      { start: 30, end: 100 },
      { start: 25, end: 30 },
    ]);
  });
});

describe("a sector that is asked for again", () => {
  const depthsAfter = (flushDepth, ...spans) => {
    const history = new ReadHistory();
    for (const [start, end] of [[0, 100], ...spans]) history.add({ start, end }, flushDepth);
    return [0, 15, 99].map((start) => history.depthOf({ start, end: start + 1 }));
  };

  test("pushes others out only if it had left the cache", () => {
    expect(depthsAfter(89, [10, 20])).toEqual([109, 4, 10]);
    expect(depthsAfter(90, [10, 20])).toEqual([99, 0, 0]);
  });

  test("does not keep its new neighbours from counting, before or after it", () => {
    expect(depthsAfter(200, [-5, 105])).toEqual([5, 5, 5]);
    expect(depthsAfter(200, [10, 20], [20, 30], [100, 107])).toEqual([106, 7, 7]);
  });
});

describe("retries", () => {
  const allowed = (retries, shortfalls) => {
    const patience = new Patience(retries);
    return shortfalls.map((shortfall) => Number(patience.allows(shortfall))).join("");
  };

  test("are rounds in a row with no progress", () => {
    expect([allowed(0, [5]), allowed(2, [0]), allowed(2, [5, 5, 4, 6, 4])]).toEqual(["0", "0", "11110"]);
    expect([allowed(2, [100, 98, 96]), allowed(2, [100, 98, 95])]).toEqual(["110", "111"]);
    expect(allowed(1, [9, 8, 7, 6, 5, 4])).toBe("111111");
  });

  test("allow each region five seconds of failures, and more for each sector recovered", () => {
    const regions = new BadRegions(1);
    regions.charge({ start: 100, end: 101 }, 4800);
    expect(regions.isSpent(100)).toBe(false);
    regions.charge({ start: 175, end: 176 }, 0);
    expect([24, 25, 250, 251].map((sector) => regions.isSpent(sector))).toEqual([false, true, true, false]);
    regions.reward(100);
    expect(regions.isSpent(100)).toBe(false);
  });
});

describe("a data sector", () => {
  const sector = (kind, address = 5) => buildSector(kind, address, Uint8Array.of(1, 2, 3));
  const bare = (change = 0) => Object.assign(sector("form2").fill(0, 2348), { 100: change });
  const spoilt = (at) => sector("form2").fill(9, at, at + 4);
  const stateAfter = (...reads) => {
    const verdict = new DataVerdict(5, new Uint8Array(2352));
    for (const [read, isFresh = true] of reads) verdict.add(read, isFresh);
    return [verdict.state, verdict.flaw];
  };

  test.each([
    ["a good EDC", [[sector("mode1"), false]], "good"],
    ["another address", [[sector("mode1", 6)]], "unreadable"],
    ["a byte that parity mends", [[sector("mode1").fill(9, 100, 101)]], "repaired"],
    ["a bad EDC twice", [[spoilt(100)], [spoilt(100)]], "damaged"],
    ["three reads that are bad in different places", [[spoilt(100)], [spoilt(200)], [spoilt(300)]], "repaired"],
    ["two reads that are bad in different places", [[spoilt(100)], [spoilt(200)]], "damaged"],
    ["a bad EDC and another address", [[sector("form2", 6).fill(9, 100, 104)]], "unreadable"],
    ["no sync, so that its address says nothing", [[new Uint8Array(2352).fill(9)]], "damaged"],
    ["no EDC, and then a damaged read", [[bare()], [spoilt(100)]], "unconfirmed"],
    [
      "no EDC, and a second read after five others",
      [1, 2, 3, 4, 5, 6, 1].map((change) => [bare(change)]),
      "unconfirmed",
    ],
    ["no EDC", [[bare()]], "unconfirmed"],
    ["no EDC and a second read", [[bare()], [bare()]], "good"],
    ["no EDC and a second read from the cache", [[bare()], [bare(), false], [bare(), false]], "unconfirmed"],
    ["no EDC and reads that differ", [[bare(1)], [bare(2)], [bare(3)]], "unconfirmed"],
  ])("with %s", (_name, reads, state) => {
    expect(stateAfter(...reads)).toEqual([state, ["good", "repaired"].includes(state) ? undefined : state]);
  });

  test("that turns out to be audio has no flaw", () => {
    expect(Object.assign(new DataVerdict(5, new Uint8Array(2352)), { state: "audio" }).flaw).toBeUndefined();
  });
});
