import { expect, test } from "vitest";
import { buildBackupRam } from "../../sim/pce/build-save.js";
import { holdsAllOf } from "../../src/pce/saves/lossless.js";
import { nextRollingBackup } from "../../src/pce/saves/rolling-backups.js";

const file = (saves: Record<string, string>, extra: number[] = []) =>
  Uint8Array.from([...buildBackupRam(Object.entries(saves).map(([name, data]) => ({ name, data }))).bytes, ...extra]);

test.each([
  ["the same saves", file({ A: "1" }), file({ A: "1" }), true],
  ["more saves", file({ B: "2", A: "1" }), file({ A: "1" }), true],
  ["one save fewer", file({ A: "1" }), file({ A: "1", B: "2" }), false],
  ["other data under the same name", file({ A: "2" }), file({ A: "1" }), false],
  ["no padding", file({ A: "1" }), file({ A: "1" }, [0, 255]), true],
  ["the same further data", file({ A: "1" }, [7]), file({ A: "1" }, [7]), true],
  ["no further data", file({ A: "1" }), file({ A: "1" }, [7]), false],
])("a file with %s holds all of the old one, or does not", async (_name, newer, older, holds) => {
  expect(await holdsAllOf(newer, older)).toBe(holds);
});

const rolling = (...numbers: number[]) => numbers.map((number) => `a.sav.auto-${number}.bak`);

test.each([
  [[], 2, 1, []],
  [[1], 1, 2, []],
  [[1, 2], 2, 3, []],
  [[1, 2], 1, 3, [2]],
  [[10, 2, 9], 2, 11, [9]],
  [[1, 2, 3, 4, 5], 2, 6, [2, 3, 4]],
  [[1, 2, 3], 9, 4, []],
])("after the backups %j, keeping %i recent ones, comes %i and %j go", (present, recent, next, dropped) => {
  expect(nextRollingBackup("a.sav", rolling(...present), recent)).toEqual({
    name: rolling(next)[0],
    dropped: rolling(...dropped),
    newest: present.length > 0 ? rolling(next - 1)[0] : undefined,
  });
});

test("no other file is taken for a rolling backup", () => {
  const others = [
    "a.sav.bak",
    "a.sav.2.bak",
    "b.sav.auto-3.bak",
    "a.sav.auto-04.bak",
    "a.sav.auto-0.bak",
    "a.sav.auto-5.bak~",
  ];
  expect(nextRollingBackup("a.sav", others, 1)).toEqual({ name: "a.sav.auto-1.bak", dropped: [], newest: undefined });
});

test("a save that fails its checksum counts too", async () => {
  const damaged = buildBackupRam([{ name: "YS", data: "old", damaged: true }]).bytes;
  expect([await holdsAllOf(damaged, damaged), await holdsAllOf(file({}), damaged)]).toEqual([true, false]);
});
