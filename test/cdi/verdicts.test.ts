import { describe, expect, test } from "vitest";
import { checkGrowth } from "../../src/cdi/files/nvram-space.js";
import { isUnfinishedCopy } from "../../src/cdi/files/unfinished-copy.js";
import { checkFits, checkForced, imageOf, locateChip, memoryOf } from "../../src/cdi/nvram/chip.js";
import { isTrusted, judgeDump } from "../../src/cdi/rom-verdict.js";

const outcomeOf = (job: () => unknown) => {
  try {
    return job();
  } catch (error) {
    return `${error.code}: ${error.message}`;
  }
};

describe("the NVRAM chip", () => {
  const known = { board: "Mono-I", mapped: { address: 0x320000 }, port: 0x320000, bytes: 0x2000 };
  const guessed = { address: 0x320000, isGuess: true };
  const [small, large] = [0x1ff8, 0x8000].map((size) => ({ address: 0x320000, size }));
  const refused = (reason: string) => expect.stringMatching(new RegExp(`^nvram-map-unknown: .*${reason}`));

  test.each([
    ["write", {}, small],
    ["write", { port: undefined }, small],
    ["write", { bytes: 0x8000, mapped: { address: 0x320000, bytes: 0x2000 } }, large],
    ["write", { bytes: undefined, mapped: { address: 0x320000, bytes: 0x2000 } }, small],
    ["write", { mapped: guessed }, small],
    ["read", { port: 0x330000 }, small],
    ["write", { port: 0x330000 }, refused("gives its address as 330000")],
    ["read", { mapped: undefined }, refused("this Mono-I board is not known")],
    ["read", { mapped: undefined, board: undefined }, refused("this board is not known")],
    ["read", { mapped: guessed, port: undefined }, refused("a guess")],
    ["read", { bytes: undefined }, refused("8 or 32")],
  ] as const)("to %s, with %j", (use, evidence, expected) => {
    expect(outcomeOf(() => locateChip({ ...known, ...evidence }, use))).toEqual(expected);
  });

  test.each([
    [0x2000, 0x1ff8],
    [0x8000, 0x8000],
    [0x8008, 0x8000],
    ...[0, 0x1ff8, 0x1fff, 0x2001, 0x2008, 0x8001].map((size) => [size, expect.stringContaining("nvram-image-size")]),
  ])("an image of %i bytes", (size, expected) =>
    expect(outcomeOf(() => memoryOf(new Uint8Array(size)).length)).toEqual(expected),
  );

  test("only the small image has a clock, and that is running", () => {
    expect([...imageOf(new Uint8Array(0x1ff8).fill(0xff)).subarray(0x1ff7)]).toEqual([0xff, 0, 0, 0, 0, 1, 1, 1, 0x95]);
    expect(imageOf(new Uint8Array(0x8000))).toHaveLength(0x8000);
  });

  test("a write needs an equal size, and force", () => {
    expect(outcomeOf(() => checkFits(new Uint8Array(0x1ff8), small))).toBeUndefined();
    expect(outcomeOf(() => checkFits(new Uint8Array(0x1ff8), large))).toMatch(/^nvram-image-size: .* 8 KiB.* has 32/);
    expect(outcomeOf(() => checkFits(new Uint8Array(0x8000), small))).toMatch(/^nvram-image-size/);
    expect([true, false, undefined].map((force) => String(outcomeOf(() => checkForced(force))).split(":")[0])).toEqual([
      "undefined",
      "nvram-image-unforced",
      "nvram-image-unforced",
    ]);
  });
});

test("only the start of the same bytes, cut between two writes, is an unfinished copy", () => {
  const whole = new Uint8Array(512).fill(1);
  const found = [0, 256, 255, 512, 768].map((size) => new Uint8Array(size).fill(1));
  expect([...found, new Uint8Array(256)].map((bytes) => isUnfinishedCopy(bytes, whole))).toEqual([
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
});

test.each([
  [{ bytes: 968, newFiles: 1 }, { free: 1000 }, "nvram-nearly-full"],
  [{ bytes: 969, newFiles: 1 }, { free: 1000 }, "nvram-full"],
  [{ bytes: 969, newFiles: 1 }, { free: 1000, estimated: true }, "nvram-nearly-full"],
  [{ bytes: 428, newFiles: 1 }, { free: 1000, capacity: 10_000 }, "nvram-nearly-full"],
  [{ bytes: 427, newFiles: 1 }, { free: 1000, capacity: 10_000 }, undefined],
  [{ bytes: 0, newFiles: 0 }, { free: 0 }, undefined],
])("growth of %j into %j gives %s", (growth, space, expected) => {
  const codes: string[] = [];
  try {
    checkGrowth("It", growth, space, { onWarning: (warning) => codes.push(warning.code) });
  } catch (error) {
    codes.push(error.code);
  }
  expect(codes[0]).toBe(expected);
});

test.each([
  [true, undefined, "verified", true, true],
  [true, 0x30, "verified", true, true],
  [true, 0x10, "failed", false, false],
  [false, undefined, "failed", false, false],
  [undefined, undefined, "unchecked", false, true],
  [undefined, 0x10, "failed", false, false],
  [undefined, 0x30, "unchecked", false, false],
])(
  "a dump whose check gave %s, with a bad module at %s, is %s",
  (passed, badAt, word, isNamedGood, isNamedGoodIfReadOnce) => {
    const modules = [0x10, 0x20, 0x30].map((address) => ({ address, crcOk: address !== badAt }));
    const verdict = judgeDump({
      passed,
      address: 0x400,
      found: modules,
      accepted: [{ address: 0x410 }, { address: 0x420 }],
    });
    expect(verdict).toEqual({ verified: word === "verified", ...(word === "failed" && { checkFailed: true }) });
    const trusted = [{}, { singleRead: true }].map((options) =>
      isTrusted({ ...verdict, report: { modules } }, options),
    );
    expect(trusted).toEqual([isNamedGood, isNamedGoodIfReadOnce]);
  },
);
